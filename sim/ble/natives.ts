// How Espruino's functions are put on a virtual board's objects.

import type { VirtualBoard } from "./board.ts";
import type { Callback } from "./cpu.ts";
import type { Globals } from "./realm.ts";

/** Makers of members, by name. */
export type OnDemand = Record<string, (board: VirtualBoard) => unknown>;

const OWNER = Symbol("board");

/** Wraps functions so that a call takes time, and is recorded under `prefix` and its name. */
export function natives(
  board: VirtualBoard,
  prefix: string,
  functions: Record<string, Callback>,
  target: Globals = {},
): Globals {
  for (const name in functions) target[name] = board.cpu.native(prefix + name, functions[name]);
  return target;
}

/** Makers of natives, from functions that take the board first. */
export function nativesOnDemand(prefix: string, functions: Record<string, Callback>): OnDemand {
  const makers = Object.entries(functions).map(([name, implementation]) => [
    name,
    (board: VirtualBoard) =>
      board.cpu.native(prefix + name, (...args) => implementation(board, ...args)),
  ]);
  return Object.fromEntries(makers);
}

/** Returns a maker of objects whose members cost nothing until code first names them. */
export function onDemand(makers: OnDemand): (board: VirtualBoard) => Globals {
  const prototype = {};
  for (const [name, make] of Object.entries(makers)) {
    const keep = (object: object, value: unknown): unknown => {
      const member = { value, writable: true, configurable: true, enumerable: true };
      Object.defineProperty(object, name, member);
      return value;
    };
    Object.defineProperty(prototype, name, {
      get() {
        return keep(this, make(this[OWNER]));
      },
      set(value) {
        keep(this, value);
      },
    });
  }
  return (board) => {
    const object = Object.create(prototype);
    object[OWNER] = board;
    return object;
  };
}
