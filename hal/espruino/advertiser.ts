// A board has one advertisement. It is our packet while we send. Otherwise it is the application's,
// or Espruino's own so that the owner can connect, or the radio sleeps.

import { markRepeating, markSending } from "./marker.ts";
import { radio, sleepUnlessVisited } from "./radio.ts";
import { listener } from "./scanner.ts";
import { sealed } from "./seal.ts";
import { DEFAULT_INTERVAL_MS, own } from "./sharing/advertisement.ts";
import {
  choosePower,
  noteOwnOnAir,
  noteTouched,
  ownData,
  ownOptions,
} from "./sharing/own-radio.ts";
import { beginTurns, endTurns, noteSending } from "./sharing/turns.ts";
import { now } from "./time.ts";
import { clearTimer, spared } from "./timers.ts";
import { hideName, showName, transmit } from "./transmitter.ts";

/** Slow, so that a fleet that is open to its owner leaves the air free. */
const OPEN_INTERVAL_MS = 1000;
/** The least that an nRF52832 accepts, unless the advertisement can be connected to. */
const SHORTEST_INTERVAL_MS = 100;

export let sending = false;
export let hushed = false;
/** Whether the application has the radio. */
export let released = true;
let openTimer = 0;
let openUntilMs = 0;
let connectable = false;
/** What `send` was last given, sealed. */
let onAir: Uint8Array;
let onAirMs = 0;

/** Once the application has had the radio, an object could follow a list: see `ownData`. */
function advertiseName(interval: number): void {
  const data = BUILD.sharesAdvertising && own.wanted !== undefined ? [{}] : {};
  transmit(data, { interval, connectable: true, scannable: true, whenConnected: false });
}

/** Whether the application's advertisement goes out between our packets. */
export function advertisesOwn(): boolean {
  return !!own.wanted && !hushed;
}

/** The longest interval at which an open board advertises, or 0 if it is not open. */
export function openMs(): number {
  return openTimer && !released ? OPEN_INTERVAL_MS : 0;
}

function advertiseOwn(): void {
  transmit(ownData(), ownOptions(openMs()));
  noteOwnOnAir(!!openMs());
}

/** Tells the stand-ins that no packet of ours is on the air. */
function handOver(): void {
  noteTouched();
  endTurns();
  choosePower(false);
}

/** Sets the advertisement for the time between packets. */
export function idle(): void {
  if (sending || released) return;
  hideName();
  if (BUILD.sharesAdvertising) handOver();
  if (BUILD.sharesAdvertising && advertisesOwn()) advertiseOwn();
  else if ((openTimer && !hushed) || sleepUnlessVisited()) advertiseName(OPEN_INTERVAL_MS);
}

/** @hot */
export function send(packet: Uint8Array, repeatMs: number, leader?: number, period?: number): void {
  if (BUILD.markerPin) markSending(true);
  sending = true;
  // A copy, since the radio reads its packet again at each restart, and the caller may change its own.
  onAir = BUILD.key ? sealed(packet, leader, period) : new Uint8Array(packet);
  onAirMs = repeatMs < SHORTEST_INTERVAL_MS ? allowed(repeatMs) : repeatMs;
  if (BUILD.sharesAdvertising) {
    noteTouched();
    noteSending(onAir, onAirMs);
    choosePower(true);
  }
  advertisePacket();
}

function allowed(intervalMs: number): number {
  return connectable && !radio.getSecurityStatus().connected ? intervalMs : SHORTEST_INTERVAL_MS;
}

/**
 * `releaseAdvertiser` lifts the restrictions before a reset, which would not undo them.
 * @hot
 */
function advertisePacket(): void {
  const open = connectable || !!openTimer;
  transmit(onAir, { interval: onAirMs, connectable: open, scannable: open, whenConnected: true });
}

export function stayConnectable(yes: boolean): void {
  connectable = yes;
}

/** A relay's packet is on the air all the time, and must follow its opening and closing. */
function noteOpenness(): void {
  if (BUILD.forwards && sending && !connectable) advertisePacket();
  else idle();
}

/** @warm */
export function leaveRepeating(): void {
  if (BUILD.markerPin) markRepeating();
  if (connectable) showName();
  if (BUILD.sharesAdvertising) beginTurns(!!listener);
}

/** @hot */
export function stopSending(): void {
  if (!sending) return;
  if (BUILD.markerPin) markSending(false);
  sending = false;
  idle();
}

export function openFor(ms: number): void {
  if (now() + ms <= openUntilMs) return;
  const wasOpen = openTimer;
  if (wasOpen) clearTimer(wasOpen);
  openUntilMs = now() + ms;
  openTimer = setTimeout(close, ms);
  if (BUILD.sharesTimers) spared(openTimer);
  if (!wasOpen) noteOpenness();
}

function close(): void {
  openTimer = 0;
  noteOpenness();
}

export function hush(yes: boolean): void {
  if (hushed === yes) return;
  hushed = yes;
  if (openTimer || (BUILD.sharesAdvertising && own.wanted)) idle();
}

export function takeAdvertiser(): void {
  released = false;
  idle();
}

export function advertiseAsEspruino(): void {
  if (BUILD.sharesAdvertising) noteTouched();
  advertiseName(DEFAULT_INTERVAL_MS);
}

/** Leaves the board advertising as the application has asked, or as Espruino does by default. */
export function releaseAdvertiser(): void {
  if (BUILD.markerPin) markSending(false);
  sending = false;
  released = true;
  hideName();
  if (BUILD.sharesAdvertising) {
    handOver();
    advertiseOwn();
  } else advertiseAsEspruino();
}
