// How long the running wake has taken so far: the code that it interprets, the C that it calls, and
// the wear on the interpreter's memory, which slows code down until a collection undoes it.

import { TAG_CODE_MS } from "../../boards/profiles/timing.ts";
import { EMPTY_CALL_MS } from "../../boards/profiles.ts";
import type { Model } from "./model.ts";
import type { CostNode } from "./wake-costs.ts";

/** All of its times are before the model's `slowdown`. */
export class WakeClock {
  elapsedMs = 0;
  /** Whether the wake that has just ended was counted on the real interpreter. */
  counted = false;
  /** Whether the firmware's code is read from external flash as it runs. */
  fromExternalFlash = false;
  private readonly model: Model;
  private readonly collectionMs: number;
  private node!: CostNode;
  /** How far the wake has come by the table of costs. */
  codeMs = 0;
  calls = 0;
  /** The part of `elapsedMs` that is neither code nor a guess at code. */
  private besideMs = 0;
  /** The firmware's code that has run since the last collection. */
  private wornMs = 0;
  private pace = 1;
  private lastStep = "";

  constructor(model: Model, variables: number) {
    this.model = model;
    this.collectionMs = (model.collectionMs * variables) / 1000;
  }

  /** `overheadMs` is what the wake would take if its callback were empty. */
  begin(node: CostNode, overheadMs: number): void {
    this.node = node;
    this.codeMs = this.calls = 0;
    this.lastStep = "";
    this.elapsedMs = this.besideMs = Math.max(overheadMs - EMPTY_CALL_MS, 0);
    this.pace = 1 + this.model.wear * Math.min(this.wornMs / this.model.wearMs, 1);
    if (this.fromExternalFlash) this.pace *= this.model.externalFlashSlowdown;
  }

  /** The code calls one of Espruino's functions, which has returned by the new `elapsedMs`. */
  call(step: string): void {
    // A marker pin is an extra on a counted path.
    if (step === "digitalWrite") {
      this.spend(this.model.uncountedCallMs);
      return;
    }
    if (this.chargeTag(step)) return;
    const node = this.node.after(step);
    this.node = node;
    this.calls++;
    if (!node.counted) this.elapsedMs += this.model.uncountedCallMs;
    this.runTo(node.atMs);
    this.spend(node.nativeMs);
    if (step === "NRF.setAdvertising") this.allocate();
  }

  /**
   * So is a tag, unless the wake was counted with it. It finds its memory, runs the routine, and copies
   * the packet if it is to be sent.
   */
  private chargeTag(step: string): boolean {
    if (step === "E.getAddressOf") return true;
    const { lastStep } = this;
    this.lastStep = step;
    const isCopy = step === "E.toUint8Array" && lastStep === "siphash";
    if ((step !== "siphash" && !isCopy) || this.node.wasCountedWith(step)) return false;
    if (isCopy) return true;
    this.wornMs += TAG_CODE_MS;
    this.spend(TAG_CODE_MS * this.pace);
    return true;
  }

  spend(ms: number): void {
    this.elapsedMs += ms;
    this.besideMs += ms;
  }

  /** A packet's buffer needs free variables in a row. Once there are none, it forces a collection. */
  allocate(): void {
    if (this.wornMs >= this.model.wearMs) this.collect();
  }

  /** Collects garbage, which also puts the list of free variables back in order. */
  collect(): void {
    this.spend(this.collectionMs);
    this.refresh();
  }

  /** Forgets the wear, as when the interpreter starts afresh. */
  refresh(): void {
    this.wornMs = 0;
  }

  /** The callback has returned. */
  end(): void {
    const { node, model } = this;
    this.counted = node.totalMs !== undefined;
    if (node.totalMs === undefined) {
      const leastMs = model.uncountedWakeMs + this.besideMs;
      this.elapsedMs = Math.max(this.elapsedMs + model.uncountedCallMs, leastMs);
    }
    this.runTo(node.totalMs ?? node.estimateMs);
  }

  /**
   * A running wake shares the time of each call with the wakes that begin like it. Once it has ended,
   * this says how much sooner it really was at an earlier `calls` and `codeMs`. That may be negative.
   */
  soonerMs(calls: number, codeMs: number): number {
    return (codeMs - (this.node.callsAtMs?.[calls - 1] ?? codeMs)) * this.pace;
  }

  private runTo(codeMs: number): void {
    if (codeMs <= this.codeMs) return;
    this.wornMs += codeMs - this.codeMs;
    this.codeMs = codeMs;
    this.elapsedMs = Math.max(this.elapsedMs, codeMs * this.pace + this.besideMs);
  }
}
