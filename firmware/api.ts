// The global `election`. It checks what the application passes, and holds no state of its own.

import type { ElectionApi } from "./api-types.ts";
import { fleetTime, setClock } from "./clock.ts";
import { addListener } from "./events.ts";
import { addressFrom, MAX_DATA_BYTES, statesIn, TOO_WIDE } from "./frames.ts";
import { groupSize } from "./groups.ts";
import { outcomes, reconsider, resign, start, stop } from "./machine.ts";
import { heldNumber } from "./members/lease.ts";
import { allMembers, numbers, size } from "./members/roster.ts";
import { askToServe, noteReport } from "./members/turn.ts";
import { collectSoon } from "./messages/collector.ts";
import { send } from "./messages/direct.ts";
import { release, take } from "./messages/gateway.ts";
import { publish, serveFor } from "./messages/news.ts";
import { enqueue, waiting } from "./messages/queue.ts";
import {
  eligible,
  epoch,
  fleet,
  heartbeat,
  id,
  identify,
  leader,
  parent,
  role,
  setEligibility,
  setPriority,
  shownLeader,
} from "./node.ts";
import { hal } from "./platform.ts";
import { hops } from "./relay/route.ts";
import { replan } from "./roles/leader.ts";
import { bindOutcomes } from "./roles/outcomes.ts";
import { setPeriod } from "./timing.ts";

const EVENTS = "leader deposed follower lost data report joined left message sent";
const MAX_PRIORITY = 3;
const MAX_SERVE_SECONDS = 2550;

function dataFrom(bytes: number[] | Uint8Array, caller: string): number[] {
  const data: number[] = bytes && typeof bytes === "object" ? [].slice.call(bytes) : [-1];
  let isValid = data.length <= MAX_DATA_BYTES;
  for (const byte of data) if (byte !== (byte & 255)) isValid = false;
  if (!isValid) throw new Error(`${caller} takes up to 8 bytes`);
  return data;
}

function leads(): boolean {
  return shownLeader === id;
}

export const api: ElectionApi = {
  status: () => {
    const number = leads() ? numbers[0] : shownLeader && heldNumber();
    const status: ReturnType<ElectionApi["status"]> = {
      role: shownLeader || (eligible && !leader) ? role : "searching",
      id,
      leader: shownLeader || null,
      epoch,
      number: number || null,
      size: leads() ? size : number && groupSize(),
      hops: shownLeader ? (leads() ? 0 : BUILD.relays ? hops : 1) : null,
      waiting,
    };
    if (BUILD.relays) {
      status.parent = (shownLeader && parent) || null;
      status.tooWide = !!(shownLeader && statesIn(heartbeat) & TOO_WIDE);
    }
    return status;
  },

  members: () => (leads() ? allMembers() : []),

  report: (bytes, options) => {
    const hadRoom = enqueue(dataFrom(bytes, "report"), options?.replace);
    if (leads()) collectSoon();
    else if (parent) noteReport();
    return hadRoom;
  },

  send: (address, bytes) => {
    const data = dataFrom(bytes, "send");
    if (leads()) replan();
    return leads() && send(addressFrom(`${address}`), data);
  },

  setPriority: (value) => {
    if (value !== (value & MAX_PRIORITY)) throw new Error("setPriority takes 0-3");
    setPriority(value);
  },

  on: (event, listener) => {
    if (EVENTS.split(" ").indexOf(event) < 0) throw new Error(`No event ${event}`);
    if (typeof listener !== "function") throw new Error("on takes a function");
    addListener(event, listener as () => void);
  },

  now: fleetTime,

  publish: (bytes) => {
    const data = dataFrom(bytes, "publish");
    if (leads()) publish(data);
    if (leads()) replan();
    return leads();
  },

  resign: () => {
    if (leads()) resign();
  },

  setEligible: (yes) => {
    if (eligible === !!yes) return;
    setEligibility(!!yes);
    reconsider();
  },

  serve: (seconds, options) => {
    if (!(seconds >= 0 && seconds <= MAX_SERVE_SECONDS)) throw new Error("serve takes 0-2550 s");
    if (leads()) serveFor(seconds * 1000);
    else hal.openFor(seconds * 1000);
    if (leads()) replan();
    if (BUILD.relays && options?.fleet && !leads()) askToServe();
    return leads();
  },

  stop,
  start,
};

if (BUILD.isGateway) {
  api.gateway = {
    take: () => {
      const reports = take();
      if (leads()) collectSoon();
      return reports;
    },
    confirm: release,
  };
}

/** Starts the firmware, once, on the HAL that is bound. */
export function boot(fleetCrc: number, periodMs: number): void {
  bindOutcomes(outcomes);
  setPeriod(periodMs);
  identify(fleetCrc);
  // `reset()` and `load()` would leave the radio asleep.
  hal.setUp(fleet, stop);
  setClock(0, hal.now(), 0);
  start();
}
