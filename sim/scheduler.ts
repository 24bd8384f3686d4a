const FIRST_PLACES = 64;

/** Virtual time: a heap of things to do, and a clock that jumps from one to the next. */
export class Scheduler {
  nowMs = 0;
  /**
   * Three numbers for each place of the heap: the time; a count that breaks ties, so that a run is the
   * same every time; and the slot in `runs`. They lie together, since a large fleet outgrows the cache.
   */
  private heap = new Float64Array(3 * FIRST_PLACES);
  private size = 0;
  private readonly runs: ((() => void) | undefined)[] = [];
  private readonly freeSlots: number[] = [];
  private scheduled = 0;

  /** When the next thing happens; `Infinity` if nothing will. */
  get nextMs(): number {
    return this.size ? this.heap[0] : Number.POSITIVE_INFINITY;
  }

  at(wantedMs: number, run: () => void): void {
    if (3 * this.size === this.heap.length) this.grow();
    const { heap } = this;
    const atMs = Math.max(wantedMs, this.nowMs);
    const slot = this.freeSlots.pop() ?? this.runs.length;
    this.runs[slot] = run;
    let place = this.size++;
    // It is the latest to be scheduled, so it loses every tie.
    while (place > 0 && atMs < heap[3 * ((place - 1) >> 1)]) {
      this.move((place - 1) >> 1, place);
      place = (place - 1) >> 1;
    }
    heap[3 * place] = atMs;
    heap[3 * place + 1] = this.scheduled++;
    heap[3 * place + 2] = slot;
  }

  /** Runs until `untilMs`, or until `done` holds. Returns whether it does. */
  runUntil(untilMs: number, done?: () => boolean): boolean {
    while (!done?.()) {
      if (this.size === 0 || this.heap[0] > untilMs) {
        this.nowMs = Math.max(this.nowMs, untilMs);
        return false;
      }
      this.nowMs = this.heap[0];
      this.take()();
    }
    return true;
  }

  runFor(ms: number, done?: () => boolean): boolean {
    return this.runUntil(this.nowMs + ms, done);
  }

  private take(): () => void {
    const slot = this.heap[2] | 0;
    const run = this.runs[slot] as () => void;
    this.runs[slot] = undefined;
    this.freeSlots.push(slot);
    const last = --this.size;
    let place = 0;
    for (let child = 1; child < last; child = 2 * place + 1) {
      if (child + 1 < last && this.isBefore(child + 1, child)) child++;
      if (!this.isBefore(child, last)) break;
      this.move(child, place);
      place = child;
    }
    this.move(last, place);
    return run;
  }

  private isBefore(one: number, other: number): boolean {
    const { heap } = this;
    const a = 3 * one;
    const b = 3 * other;
    return heap[a] < heap[b] || (heap[a] === heap[b] && heap[a + 1] < heap[b + 1]);
  }

  private move(from: number, to: number): void {
    const { heap } = this;
    heap[3 * to] = heap[3 * from];
    heap[3 * to + 1] = heap[3 * from + 1];
    heap[3 * to + 2] = heap[3 * from + 2];
  }

  private grow(): void {
    const heap = new Float64Array(2 * this.heap.length);
    heap.set(this.heap);
    this.heap = heap;
  }
}
