import { now, releaseRadio, setUpBoard, takeRadio } from "../hal/espruino/index.ts";
import type { ElectionApi } from "./api-types.ts";
import { fleetTime, setClock } from "./clock.ts";
import { forgetResigning, resign, resigning, setData } from "./leader.ts";
import { CLOCK_RANGE_MS, MAX_DATA_BYTES, MAX_SERVE_MS } from "./packet.ts";
import { search } from "./searcher.ts";
import { serveFor } from "./serving.ts";
import {
  addListener,
  become,
  eligible,
  epoch,
  id,
  join,
  leader,
  role,
  setEligibility,
} from "./station.ts";

let running = false;

export const api: ElectionApi = {
  status: () => ({ role, id, leader: leader || null, epoch }),

  on: (event, listener) => {
    const events = ["leader", "deposed", "follower", "lost", "data"];
    if (events.indexOf(event) < 0) throw new Error(`No event ${event}`);
    if (typeof listener !== "function") throw new Error("on takes a function");
    addListener(event, listener as () => void);
  },

  now: () => fleetTime(now()) % CLOCK_RANGE_MS,

  publish: (bytes) => {
    const data: number[] = bytes && typeof bytes === "object" ? [].slice.call(bytes) : [-1];
    if (data.length > MAX_DATA_BYTES || data.some((byte) => byte !== (byte & 255))) {
      throw new Error("publish takes up to 8 bytes");
    }
    setData(data);
    return role === "leader";
  },

  resign: () => {
    if (role === "leader") resign();
  },

  setEligible: (yes) => {
    if (eligible === !!yes) return;
    setEligibility(!!yes);
    if (role === "leader") resign();
    // Leave an election, or end a rest.
    else if (running && !leader && !resigning) search();
  },

  serve: (seconds) => {
    if (!(seconds >= 0 && seconds * 1000 <= MAX_SERVE_MS)) throw new Error("serve takes 0-2550 s");
    serveFor(seconds * 1000);
    return role === "leader";
  },

  stop: () => {
    if (!running) return;
    running = false;
    forgetResigning();
    releaseRadio();
    become("searching", 0);
  },

  start: () => {
    if (running) return;
    running = true;
    takeRadio();
    search();
  },
};

/** Starts the firmware, once. */
export function boot(fleetCrc: number, periodMs: number): void {
  setUpBoard();
  // `reset()` and `load()` would leave the radio asleep.
  E.on("kill", api.stop);
  join(fleetCrc, periodMs);
  setClock(0, now(), 0);
  api.start();
}
