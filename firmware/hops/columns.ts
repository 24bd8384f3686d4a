// With several hops a Puck.js has no room for lists that take a variable or two for each entry. Typed
// arrays for a full fleet take as many as fifteen members would. They throw at a negative index.

import { MAX_MEMBERS } from "../members/window.ts";

export function column(first: number[], bytes: number): ArrayLike<number> {
  const Kind =
    bytes > 4 ? Float64Array : bytes > 2 ? Uint32Array : bytes > 1 ? Uint16Array : Uint8Array;
  const list = new Kind(MAX_MEMBERS);
  list.set(first);
  return list;
}

export function packed(address: string): number {
  return parseInt(address.split(":").join(""), 16);
}

/** The leading 1 keeps the zeros that follow it. */
export function unpacked(kept: number): string {
  return ((0x1000000000000 + kept).toString(16).substr(1).match(/../g) as string[]).join(":");
}
