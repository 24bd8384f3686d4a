// Several rare functions can share the variables of one, whose first parameter says which is meant.
// A call then takes longer, since Espruino lexes the others as it skips them.

import type { AnyNode, CallExpression, FunctionDeclaration, Program, Statement } from "acorn";
import {
  block,
  childrenOf,
  contains,
  countNames,
  dottedName,
  identifier,
  isFunction,
  isLoop,
  make,
  sizeOf,
  walk,
} from "../syntax.ts";
import { type Hot, withoutTepid } from "./hot.ts";

/** A pack's nodes at each thrift, for code of each collection and for the rest. A board skips 170 in a ms. */
const TEPID_NODES = [110, 340, 520];
const RARE_NODES = [260, 520, 520];
/** Only the last step packs the helpers of code that runs in each period. */
const FREQUENT_NODES = 90;
export const MAX_THRIFT = 2;
/** Each is chosen by one digit, and passing one costs a comparison. */
const MAX_FUNCTIONS = 10;

/**
 * Packs the functions that are only ever called by name, but for those that run in each period.
 * Each step of `thrift` gives up some speed, for fewer packs.
 */
export function packRareFunctions(program: Program, busy: Hot, thrift: number): void {
  const functions = new Map<string, FunctionDeclaration>();
  for (const node of program.body) {
    if (node.type === "FunctionDeclaration") functions.set(node.id.name, node);
  }
  const calls: CallExpression[] = [];
  walk(program, (node) => node.type === "CallExpression" && calls.push(node));
  const callsTo = ({ id }: FunctionDeclaration): CallExpression[] =>
    calls.filter(({ callee }) => dottedName(callee) === id.name);

  const counts = countNames(program);
  const warm = new Set(withoutTepid(busy).keys());
  const frequent = calledFrom(warm, functions);
  const kept = thrift < MAX_THRIFT ? frequent : warm;
  const repeated = new Set(busy.keys());
  walk(program, (node) => (isLoop(node) || node.type === "ClassBody") && repeated.add(node));
  const tepid = calledFrom(repeated, functions);
  const early = earlyFunctions(program, functions);
  const rare = [...functions.values()].filter(
    (one) =>
      !kept.has(one) &&
      !early.has(one) &&
      isPackable(one) &&
      counts.get(one.id.name) === callsTo(one).length + 1,
  );
  const packs = [FREQUENT_NODES, TEPID_NODES[thrift], RARE_NODES[thrift]].flatMap(
    (maxNodes, tier) =>
      packsOf(
        rare.filter((one) => tier === (frequent.has(one) ? 0 : tepid.has(one) ? 1 : 2)),
        maxNodes,
      ),
  );
  for (const [index, members] of packs.entries()) {
    const name = `pack$${index}`;
    for (const [which, member] of members.entries()) {
      for (const call of callsTo(member)) {
        call.callee = identifier(call, name);
        call.arguments.unshift(make(call, "Literal", { value: which }));
      }
    }
    program.body[program.body.indexOf(members[0])] = packed(name, members);
    program.body = program.body.filter((statement) => !members.some((one) => one === statement));
  }
}

/** These, and all that they call each time or as small helpers. */
function calledFrom(
  callers: Iterable<AnyNode>,
  functions: Map<string, FunctionDeclaration>,
): Set<AnyNode> {
  const calleeOf = (node: AnyNode): FunctionDeclaration | undefined =>
    node.type === "CallExpression" ? functions.get(dottedName(node.callee)) : undefined;
  const frequent = new Set(callers);
  for (const caller of frequent) {
    const visit = (node: AnyNode, isSure: boolean): void => {
      const callee = calleeOf(node);
      if (callee && (isSure || !contains(callee, (inner) => !!calleeOf(inner))))
        frequent.add(callee);
      for (const child of childrenOf(node)) visit(child, isSure && !isBranch(child, node));
    };
    visit(caller, true);
  }
  return frequent;
}

/** Those that may run before all is declared. The check of that could not tell them from their pack. */
function earlyFunctions(
  program: Program,
  functions: Map<string, FunctionDeclaration>,
): Set<AnyNode> {
  const last = program.body.findLastIndex(({ type }) => type.endsWith("Declaration"));
  const early = new Set<AnyNode>(program.body.slice(0, last + 1).filter((s) => !isFunction(s)));
  for (const user of early) {
    walk(user, (node, path) => {
      const callee = node.type === "CallExpression" && functions.get(dottedName(node.callee));
      if (callee && (isFunction(user) || !path.some(isFunction))) early.add(callee);
    });
  }
  return early;
}

function isBranch(child: AnyNode, parent: AnyNode): boolean {
  if (parent.type === "LogicalExpression") return child === parent.right;
  return "consequent" in parent ? child !== parent.test : child.type === "CatchClause";
}

function isPackable({ params, body, async, generator }: FunctionDeclaration): boolean {
  const needsItsOwn = (node: AnyNode): boolean =>
    /^(ThisExpression|FunctionDeclaration)$/.test(node.type) || dottedName(node) === "arguments";
  const isPlain = !async && !generator && params.every(({ type }) => type === "Identifier");
  return isPlain && !contains(body, needsItsOwn);
}

function packsOf(functions: FunctionDeclaration[], maxNodes: number): FunctionDeclaration[][] {
  const packs: FunctionDeclaration[][] = [];
  let room = 0;
  for (const one of functions.toSorted((a, b) => sizeOf(a) - sizeOf(b))) {
    if (sizeOf(one) > room || packs[packs.length - 1].length === MAX_FUNCTIONS) {
      packs.push([]);
      room = maxNodes;
    }
    packs[packs.length - 1].push(one);
    room -= sizeOf(one);
  }
  return packs.filter((pack) => pack.length > 1);
}

function packed(name: string, members: FunctionDeclaration[]): FunctionDeclaration {
  const [first] = members;
  const parameter = (index: number) => identifier(first, `${name}$${index}`);
  for (const { params, body } of members) {
    const names = params.map(dottedName);
    walk(body, (node) => {
      if (node.type !== "Identifier" || !names.includes(node.name)) return;
      node.name = parameter(names.indexOf(node.name) + 1).name;
    });
  }
  const choice = members
    .map(({ body }): Statement => body)
    .reduceRight((alternate, consequent, which) => {
      const right = make(first, "Literal", { value: which });
      const test = make(first, "BinaryExpression", { left: parameter(0), operator: "===", right });
      return make(first, "IfStatement", { test, consequent, alternate });
    });
  const length = 1 + Math.max(...members.map(({ params }) => params.length));
  const params = Array.from({ length }, (_, index) => parameter(index));
  return { ...first, id: identifier(first, name), params, body: block(first, [choice]) };
}
