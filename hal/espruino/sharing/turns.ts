// A leader's radio repeats the heartbeat all the time, so the application's packets take turns with it.
//
// Given a list, Espruino moves on to the next packet after each event, and no JavaScript runs. But it
// also moves on after a scan's window and a connection's event, and can then land on the same packet
// for seconds. So at those times a timer puts each of the application's packets on the air for one
// event: a visit. Visits also serve a slow advertisement, for which a list would waste events.

import type { Packet } from "../../hal.ts";
import { radio } from "../radio.ts";
import { retry } from "../retry.ts";
import { clearTimer, spared } from "../timers.ts";
import { transmit } from "../transmitter.ts";
import { DEFAULT_INTERVAL_MS, own, ownPackets } from "./advertisement.ts";
import { deal, dropList, list, planList, startList } from "./list.ts";
import { connecting, hearOwn, tune } from "./scan.ts";

/** An advertisement's first event has left by then. */
const VISIT_MS = 15;
/** Time for a visit, for one heartbeat, and for the code of both. */
const FASTEST_VISITS_MS = 40;
/**
 * The application's scan would hold a visit's packet back until the visit is over. From this interval
 * on the scan is started anew after the packet, which costs it one window.
 */
const PAUSING_MS = 250;
/** From this interval on, visits cost less than a list. */
const SLOW_MS = 7500;
/** A relay waits for its parent for less than this, and must not be busy then. That holds no list up for long. */
const BRIEF_LISTENING_MS = BUILD.forwards ? 200 : 0;

let heartbeat: Packet;
let repeatMs = 0;
/** Whether the heartbeat stays on the air, and not a packet that must leave on time. */
export let repeating = false;
let listening = false;
/** Whether the heartbeat is on the air alone, while there is a list. */
let isListPaused = false;
/** The connections that the application has made. */
let links: BluetoothRemoteGATTServer[] = [];

/** What the list was planned for. */
let listRepeatMs = 0;
/** Counts on, so that each of several packets comes first in its turn. */
let turn = 0;
/** The interval that brings the visits, which runs on through the heartbeats; and its length. */
let visits = 0;
let visitsMs = 0;
let visitOwed = false;
/** The one short timer, which any packet of ours cancels. */
let timer = 0;

function stopTimer(): void {
  if (timer) clearTimer(timer);
  timer = 0;
}

function soon(task: () => void, ms: number): void {
  stopTimer();
  timer = spared(setTimeout(task, ms));
}

function stopVisits(): void {
  if (visits) clearTimer(visits);
  visits = visitsMs = 0;
}

/** @hot */
export function noteSending(packet: Packet, everyMs: number): void {
  heartbeat = packet;
  repeatMs = everyMs;
  repeating = false;
  if (timer) stopTimer();
}

export function endTurns(): void {
  repeating = false;
  stopTimer();
  stopVisits();
  dropList();
}

/** @hot */
export function beginTurns(whileListening: boolean): void {
  repeating = true;
  listening = isListPaused = whileListening;
  if (own.wanted) resume();
}

/** @hot */
function put(packet: Packet): void {
  transmit(packet, { interval: repeatMs, connectable: true, scannable: true, whenConnected: true });
}

function putAndScan(packet: Packet): void {
  put(packet);
  tune();
}

function stopScan(): void {
  radio.setScan();
}

/** @hot */
function visit(): void {
  visitOwed = !repeating;
  if (visitOwed || timer) return;
  const packets = own.packets as Packet[];
  const pausesScan = BUILD.sharesScanning && hearOwn && !listening && visitsMs >= PAUSING_MS;
  const packet = packets[turn++ % packets.length];
  if (pausesScan) retry(putAndScan.bind(null, packet), stopScan);
  else put(packet);
  timer = spared(setTimeout(endVisit, VISIT_MS));
}

/** @hot */
function endVisit(): void {
  timer = 0;
  put(heartbeat);
  if (BUILD.sharesConnecting && links.length && !isLinked()) arrange();
}

function payVisit(): void {
  timer = 0;
  visit();
}

/** @hot */
function resume(): void {
  if (visits) {
    if (visitOwed) soon(payVisit, VISIT_MS);
  } else if (!list || repeatMs !== listRepeatMs) arrange();
  else if (!listening) startList(heartbeat, own.packets as Packet[], turn++);
}

function isLinked(): boolean {
  links = links.filter((link) => link.connected);
  return links.length > 0;
}

export function addLink(link: BluetoothRemoteGATTServer): void {
  links.push(link);
}

/** Decides afresh how the application's packets go out, since something has changed. */
export function arrange(): void {
  const visited = repeating && radio.getSecurityStatus().connected;
  const paused = !repeating || !own.wanted || (visited && !own.settings.whenConnected);
  const kinds = paused ? 0 : ownPackets().length;
  const intervalMs = own.settings.interval || DEFAULT_INTERVAL_MS;
  const isBusy = visited || hearOwn || connecting || (BUILD.sharesConnecting && isLinked());
  const everyMs =
    kinds && (isBusy || intervalMs >= SLOW_MS) ? Math.max(intervalMs, FASTEST_VISITS_MS) : 0;
  if (everyMs && everyMs === visitsMs) return;

  if (repeating && (list || timer)) put(heartbeat);
  stopTimer();
  stopVisits();
  dropList();
  if (everyMs) {
    visitsMs = everyMs;
    visits = spared(setInterval(visit, everyMs));
    soon(payVisit, VISIT_MS);
  } else if (kinds) {
    listRepeatMs = repeatMs;
    planList(repeatMs, intervalMs, kinds);
    isListPaused = listening;
    if (!listening) startList(heartbeat, own.packets as Packet[], turn++);
  }
}

/** Whether the application's packets are going out, or will after this heartbeat. */
export function takesTurns(): boolean {
  return !!(list || visits);
}

/**
 * The application has new packets. Espruino would send one at once, so a slow one does not wait.
 * @hot
 */
export function renew(packets: Packet[]): void {
  // Until the list is rid of them, the old ones must live: the radio's interrupt may be reading one.
  if (list) deal(packets, turn);
  own.packets = packets;
  if (visitsMs >= SLOW_MS) visit();
}

function heedListening(): void {
  timer = 0;
  isListPaused = listening;
  if (listening) put(heartbeat);
  else resume();
}

/** A list pauses while the board listens for long. A heartbeat often comes next, and must not wait for us. */
export function noteListening(yes: boolean): void {
  if (list && yes !== listening) {
    if (yes === isListPaused) stopTimer();
    else soon(heedListening, yes ? BRIEF_LISTENING_MS : 0);
  }
  listening = yes;
}
