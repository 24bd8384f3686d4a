// The HAL on Espruino. Firmware that runs once a board calls these functions directly, which takes
// two thirds of the time of a method call; `hal` is for code that simulations run many times over.

import type { Hal } from "../hal.ts";
import { idle, openFor, releaseAdvertiser, send, stopSending } from "./advertiser.ts";
import { listen, stopListening } from "./scanner.ts";
import { cancelAlarm, now, setAlarm, steadyClock } from "./time.ts";

export {
  hush,
  openFor,
  REPEAT_MS,
  send,
  stopSending,
  takeAdvertiser as takeRadio,
} from "./advertiser.ts";
export { markRepeating } from "./marker.ts";
export { fleet, listen, setFleet, stopListening } from "./scanner.ts";
export { moveAlarm, now, setAlarm, setNextAlarm } from "./time.ts";

/** How long a board is connectable after boot, and after a press of its button. */
const WELCOME_MS = 60_000;

/** From the hardware each time: `Math.random` is shared with the application, which may seed it. */
export function random(): number {
  return ((E.hwRand() >>> 0) + 0.5) / 4294967296;
}

export function sleep(): void {
  stopListening();
  stopSending();
}

export function releaseRadio(): void {
  cancelAlarm();
  stopListening();
  releaseAdvertiser();
}

export const hal: Hal = { now, setAlarm, send, stopSending, listen, stopListening, sleep, random };

function welcome(): void {
  openFor(WELCOME_MS);
}

/** Call once, before anything else. */
export function setUpBoard(): void {
  steadyClock();
  welcome();
  setWatch(welcome, BTN1, { repeat: true, edge: "rising", debounce: 25 });
  // Espruino advertises again when a visitor leaves.
  NRF.on("disconnect", idle);
  // Kicked whenever the interpreter is idle, so it bites only when code hangs.
  if (BUILD.watchdogSeconds) E.enableWatchdog(BUILD.watchdogSeconds, true);
}
