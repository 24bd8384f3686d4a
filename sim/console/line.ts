import type { Scheduler } from "../scheduler.ts";

/** Bytes arrive in pieces this long, which is one BLE write and keeps the events few. */
const PIECE_BYTES = 20;

/** One direction of a link. Bytes queue, and take their time to cross. */
export class Line {
  private readonly scheduler: Scheduler;
  private readonly byteMs: number;
  private readonly deliver: (bytes: string) => void;
  private freeAtMs = 0;
  private cuts = 0;

  constructor(scheduler: Scheduler, bytesPerSecond: number, deliver: (bytes: string) => void) {
    this.scheduler = scheduler;
    this.byteMs = 1000 / bytesPerSecond;
    this.deliver = deliver;
  }

  send(bytes: string, fromMs = this.scheduler.nowMs): void {
    const { cuts } = this;
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      const piece = bytes.slice(at, at + PIECE_BYTES);
      this.freeAtMs = Math.max(this.freeAtMs, fromMs) + piece.length * this.byteMs;
      this.scheduler.at(this.freeAtMs, () => cuts === this.cuts && this.deliver(piece));
    }
  }

  /** How long after `fromMs` it is until no more than `bytes` are left to send. */
  msUntilBacklog(bytes: number, fromMs: number): number {
    return Math.max(this.freeAtMs - bytes * this.byteMs - fromMs, 0);
  }

  /** Loses all that is on its way. */
  cut(): void {
    this.cuts++;
    this.freeAtMs = 0;
  }
}
