// Every board flashes its LED at the same moment, by the fleet's clock.
//
//   elect build --app examples/blink.ts
//   elect scenario examples/blink.txt

/// <reference path="../firmware/board.d.ts" />

const EVERY_MS = 2000;
const FLASH_MS = 20;

function flash(): void {
  // Without a leader, this board's clock is only its own.
  if (election.status().leader) {
    digitalWrite(LED1, true);
    setTimeout(() => digitalWrite(LED1, false), FLASH_MS);
  }
  // A timer may ring a little early by the fleet's clock, which must not flash twice.
  flashAfter(EVERY_MS / 2);
}

/** Each wait is worked out afresh from the fleet's clock. A `setInterval` would drift away. */
function flashAfter(atLeastMs: number): void {
  const nowMs = election.now();
  setTimeout(flash, Math.ceil((nowMs + atLeastMs) / EVERY_MS) * EVERY_MS - nowMs);
}

flashAfter(0);
