// A top-level function holds five variables or more for as long as the board runs. One that is written
// at the place of its call holds none, since its text stays in Storage, but it is read anew each time.

import type { AnyNode, FunctionDeclaration, Program } from "acorn";
import {
  assignedNames,
  contains,
  countNames,
  dottedName,
  isFunction,
  replace,
  walk,
} from "../syntax.ts";
import type { Hot } from "./hot.ts";

/** Moves each function that is named only by one call, outside the busy code, into that call. */
export function nestRareFunctions(program: Program, busy: Hot): void {
  const assigned = assignedNames(program);
  const counts = countNames(program);
  const callees = new Map<string, AnyNode>();
  walk(program, (node, path) => {
    if (node.type !== "CallExpression" || path.some((above) => busy.has(above))) return;
    callees.set(dottedName(node.callee), node.callee);
  });
  const nested = program.body.filter((statement): statement is FunctionDeclaration => {
    if (statement.type !== "FunctionDeclaration" || busy.has(statement)) return false;
    const { name } = statement.id;
    // A closure would keep the caller's variables alive, and have them to search through.
    const isTied = assigned.has(name) || contains(statement.body, isFunction);
    return callees.has(name) && counts.get(name) === 2 && !isTied;
  });
  program.body = program.body.filter((statement) => !nested.some((one) => one === statement));
  for (const { id, ...rest } of nested) {
    replace(callees.get(id.name) as AnyNode, { ...rest, type: "FunctionExpression", id: null });
  }
}
