// The lists in which a leader keeps its members. These grow with the fleet, so a small one pays little.

/** A list of whole numbers of this many bytes each. A float of eight holds a packed address. */
export function column<T>(first: T[], _bytes: 1 | 2 | 4 | 8): T[] {
  return first;
}

/** An address in the form in which it is kept. */
export function packed(address: string): unknown {
  return address;
}

export function unpacked(kept: unknown): string {
  return kept as string;
}
