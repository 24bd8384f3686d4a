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

  constructor(stations: number) {
    this.slotOf = new Float64Array(stations).fill(NONE);
    this.before = new Int32Array(stations);
    this.after = new Int32Array(stations);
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

  /** The earliest slot with an alarm, or Infinity. Stations plan only a few dozen slots apart. */
  nextSlot(): number {
    let earliest = Infinity;
    for (const [slot, first] of this.firstIn) {
      if (first === NONE) this.firstIn.delete(slot);
      else earliest = Math.min(earliest, slot);
    }
    return earliest;
  }

  /** Removes one of the slot's alarms and returns its station, if any is left. */
  take(slot: number): number | undefined {
    const station = this.firstIn.get(slot) ?? NONE;
    if (station === NONE) return undefined;
    this.cancel(station);
    return station;
  }

  private cancel(station: number): void {
    const slot = this.slotOf[station];
    if (slot === NONE) return;
    const before = this.before[station];
    const after = this.after[station];
    if (before === NONE) this.firstIn.set(slot, after);
    else this.after[before] = after;
    if (after !== NONE) this.before[after] = before;
    this.slotOf[station] = NONE;
  }
}
