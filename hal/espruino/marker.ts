// Pins that tell a power analyser when the board is awake. A build without them holds none of this.

import { spared } from "./timers.ts";

/** The first advertising event has left by then. */
const FIRST_EVENT_MS = 16;

let listening = false;
let sending = false;
let waking = false;

/** Holds the marker high while `wake` runs, and afterwards for as long as the radio is in use. */
export function marked<T>(wake: (value: T) => void): (value: T) => void {
  return (value) => {
    digitalWrite(BUILD.markerPin, true);
    waking = true;
    wake(value);
    waking = false;
    showRadio();
  };
}

/** The radio also starts and stops outside a marked wake: at boot, and on the application's word. */
function showRadio(): void {
  if (!waking) digitalWrite(BUILD.markerPin, listening || sending);
}

export function markListening(on: boolean): void {
  listening = on;
  showRadio();
}

export function markSending(on: boolean): void {
  sending = on;
  showRadio();
  if (BUILD.sendMarkerPin) digitalWrite(BUILD.sendMarkerPin, on);
}

/** A leader's radio goes on repeating after its slot. This ends the slot's mark. */
export function markRepeating(): void {
  spared(setTimeout(marked(markSending), FIRST_EVENT_MS, false));
}
