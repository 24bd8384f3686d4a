// Where a virtual board's code runs. All boards share one context, which lacks what Espruino lacks,
// and each has its own globals. A context a board would cost more than a whole election.

import { createContext, runInContext } from "node:vm";

export type Globals = Record<string, unknown>;

const MISSING = [
  "Map",
  "Set",
  "WeakMap",
  "WeakSet",
  "Symbol",
  "Proxy",
  "Reflect",
  "BigInt",
  "Intl",
  "console",
  "Math.imul",
  "Math.clz32",
  "Math.log2",
  "Math.trunc",
  "Number.isInteger",
  "Object.freeze",
  "Array.from",
];

const context = createContext();
runInContext(MISSING.map((name) => `delete ${name};`).join(""), context);

const BUILT_INS: Globals = runInContext("({ Math, Uint8Array, Array, Object, Error })", context);
const RealmFunction: FunctionConstructor = runInContext("Function", context);

const MAX_COMPILED = 64;
const compiled = new Map<string, (globals: Globals) => unknown>();

/** A board's global object, before Espruino's own functions are added. */
export function newGlobals(random: () => number): Globals {
  const globals: Globals = { ...BUILT_INS };
  globals.Math = Object.create(BUILT_INS.Math as Math, {
    random: { value: random, writable: true },
  });
  globals.global = globals;
  return globals;
}

/** Runs a function body with these globals. */
export function execute(body: string, globals: Globals): unknown {
  let run = compiled.get(body);
  if (!run) {
    if (compiled.size >= MAX_COMPILED) compiled.clear();
    run = new RealmFunction("global", `with (global) {${body}\n}`) as (globals: Globals) => unknown;
    compiled.set(body, run);
  }
  return run.call(globals, globals);
}
