interface Entry {
  atMs: number;
  /** Breaks ties, so that a run is the same every time. */
  order: number;
  run: () => void;
}

function before(a: Entry, b: Entry): boolean {
  return a.atMs < b.atMs || (a.atMs === b.atMs && a.order < b.order);
}

/** Virtual time: a heap of things to do, and a clock that jumps from one to the next. */
export class Scheduler {
  nowMs = 0;
  private readonly heap: Entry[] = [];
  private scheduled = 0;

  /** When the next thing happens; `Infinity` if nothing will. */
  get nextMs(): number {
    return this.heap.length ? this.heap[0].atMs : Number.POSITIVE_INFINITY;
  }

  at(atMs: number, run: () => void): void {
    const { heap } = this;
    const entry = { atMs: Math.max(atMs, this.nowMs), order: this.scheduled++, run };
    let index = heap.length;
    while (index > 0 && before(entry, heap[(index - 1) >> 1])) {
      heap[index] = heap[(index - 1) >> 1];
      index = (index - 1) >> 1;
    }
    heap[index] = entry;
  }

  /** Runs until `untilMs`, or until `done` holds. Returns whether it does. */
  runUntil(untilMs: number, done?: () => boolean): boolean {
    while (!done?.()) {
      if (this.heap.length === 0 || this.heap[0].atMs > untilMs) {
        this.nowMs = Math.max(this.nowMs, untilMs);
        return false;
      }
      const entry = this.take();
      this.nowMs = entry.atMs;
      entry.run();
    }
    return true;
  }

  runFor(ms: number, done?: () => boolean): boolean {
    return this.runUntil(this.nowMs + ms, done);
  }

  private take(): Entry {
    const { heap } = this;
    const first = heap[0];
    const last = heap.pop() as Entry;
    if (heap.length === 0) return first;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && before(heap[child + 1], heap[child])) child++;
      if (!before(heap[child], last)) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
    return first;
  }
}
