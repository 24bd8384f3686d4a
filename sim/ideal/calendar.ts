const NONE = -1;

/**
 * Each station's one alarm, filed by slot, so that a slot in which all sleep costs nothing. The
 * lists are linked through typed arrays, because a million stations' alarms would otherwise be
 * hundreds of MB of garbage a round.
 */
export class Calendar {
  private readonly firstIn = new Map<number, number>();
  private readonly slotOf: Float64Array;
  private readonly before: Int32Array;
  private readonly after: Int32Array;
  private readonly due: Int32Array;

  constructor(stations: number) {
    this.slotOf = new Float64Array(stations).fill(NONE);
    this.before = new Int32Array(stations);
    this.after = new Int32Array(stations);
    this.due = new Int32Array(stations);
  }

  /** Replaces the station's alarm. */
  set(station: number, slot: number): void {
    this.cancel(station);
    const first = this.firstIn.get(slot) ?? NONE;
    this.slotOf[station] = slot;
    this.before[station] = NONE;
    this.after[station] = first;
    if (first !== NONE) this.before[first] = station;
    this.firstIn.set(slot, station);
  }

  slotFor(station: number): number {
    return this.slotOf[station];
  }

  hasAlarmIn(slot: number): boolean {
    return this.firstIn.has(slot);
  }

  /** The earliest slot with an alarm, or Infinity. Stations plan only a few dozen slots apart. */
  nextSlot(): number {
    let earliest = Infinity;
    for (const slot of this.firstIn.keys()) earliest = Math.min(earliest, slot);
    return earliest;
  }

  /**
   * Removes the slot's alarms and returns their stations, until the next call. They come in order,
   * because a large fleet lies in memory in that order, and jumping about in it is far slower.
   */
  take(slot: number): Int32Array {
    let count = 0;
    for (
      let station = this.firstIn.get(slot) ?? NONE;
      station !== NONE;
      station = this.after[station]
    ) {
      this.slotOf[station] = NONE;
      this.due[count++] = station;
    }
    this.firstIn.delete(slot);
    return this.due.subarray(0, count).sort();
  }

  private cancel(station: number): void {
    const slot = this.slotOf[station];
    if (slot === NONE) return;
    const before = this.before[station];
    const after = this.after[station];
    if (before !== NONE) this.after[before] = after;
    else if (after !== NONE) this.firstIn.set(slot, after);
    else this.firstIn.delete(slot);
    if (after !== NONE) this.before[after] = before;
  }
}
