// From a source file to checked text, for each of the two parts of a bundle.

import { join, resolve, sep } from "node:path";
import type { Program, Statement } from "acorn";
import { InputError } from "../common/input-error.ts";
import { PACKAGE_ROOT } from "../common/package-root.ts";
import { cached } from "./cache.ts";
import { checkBoard } from "./check/board.ts";
import { type CheckOptions, findProblems } from "./check/check.ts";
import { checkConsole } from "./check/console.ts";
import type { Report } from "./check/report.ts";
import { estimateVariables, variablesOfText } from "./fit.ts";
import { type Linked, link, type Target } from "./link.ts";
import { simplifyLogic } from "./optimise/logic.ts";
import { optimise, prune } from "./optimise/optimise.ts";
import { MAX_THRIFT } from "./optimise/pack.ts";
import { privateProperties } from "./optimise/properties.ts";
import { shelveNames } from "./optimise/shelves.ts";
import { firmwareConfig } from "./options.ts";
import { originOf, placeOf } from "./origin.ts";
import { compress, type Printed, print } from "./print.ts";
import { respell } from "./respell.ts";
import { analyseScopes } from "./scopes.ts";
import { block, dottedName, isFunction, parseScript, walk } from "./syntax.ts";

export interface Part {
  code: string;
  /** Estimated, once it has loaded from `Storage`. */
  variables: number;
  /** The names that it expects of the board. */
  globals: string[];
  sources: string[];
  warnings?: string[];
}

export interface FirmwareForm {
  minify: boolean;
  /** A module has a scope of its own already. */
  module: boolean;
  /** How much speed to give up, to hold fewer variables: 0 to `MAX_THRIFT`. */
  thrift?: number;
  /** Only for code whose every shared name is known. */
  shortenProperties: boolean;
}

const MAX_PROBLEMS = 10;
const ROOMY_VARIABLES = 5000;

/** A program that keeps its names to itself, and so may be rewritten at will. */
export function compileFirmware(file: string, target: Target, form: FirmwareForm): Promise<Part> {
  const fixed = Object.entries(target.config).filter(([name]) => !target.open?.includes(name));
  return cached([resolve(file), fixed, target.profile, form], () =>
    compileAfresh(file, target, form),
  );
}

async function compileAfresh(file: string, target: Target, form: FirmwareForm): Promise<Part> {
  // As it was written, the firmware is too large for an nRF52832. There, functions alone keep their names.
  const minify = form.minify || target.profile.variables < ROOMY_VARIABLES;
  let linked = await link(file, target, "firmware");
  if (minify) optimise(linked, form.thrift);
  else prune(linked);
  linked = compress(linked, [], minify);
  // Its arithmetic may have decided more.
  if (minify) simplifyLogic(linked.program);
  respell(linked.program);
  const properties = minify && form.shortenProperties ? privateProperties(linked.program) : [];
  if (form.minify) shelveNames(linked.program);
  const { externalFlash = false } = target.profile;
  // A board reads a function's text twice before it has run, and a block's only once.
  const asBlock = form.minify && !externalFlash && !form.module;
  if (asBlock) intoBlock(linked.program);
  const enclose = externalFlash || !(form.module || asBlock);
  const keep = minify && !form.minify ? functionNames(linked) : [];
  const printed = print(linked, { minify, keep, tight: true, topLevel: true, enclose, properties });
  const part = checked(printed, linked.sources, { profile: target.profile });
  return externalFlash ? inRam(part) : part;
}

/** Keeps its names from being globals. */
function intoBlock(program: Program): void {
  walk(program, (node, path) => {
    if (node.type === "VariableDeclaration" && !path.some(isFunction)) node.kind = "let";
  });
  program.body = [block(program, program.body as Statement[])];
}

function functionNames({ program }: Linked): string[] {
  const names: string[] = [];
  walk(program, (node) => {
    if (node.type !== "VariableDeclarator" || !node.init) return;
    if (/^(Function|Class)Expression$/.test(node.init.type)) names.push(dottedName(node.id));
  });
  return names;
}

/**
 * Code in external flash is fetched as it runs, which would make each wake longer than the slots
 * allow for. Espruino copies a function that begins with "ram" to RAM, and so all that it defines.
 */
function inRam(part: Part): Part {
  const code = part.code.replace("{", '{"ram";');
  return { ...part, code, variables: part.variables + variablesOfText(code) };
}

/**
 * An application's top-level names stay globals, as in any Espruino program, so that `onInit` runs
 * and the console can call its functions. `taken` lists those that it may not have.
 */
export async function compileApp(
  file: string,
  target: Target,
  minify: boolean,
  taken: string[],
): Promise<Part> {
  // Ours has no name that anyone calls. Beside it, a Puck.js would lack the room to pass a visit on.
  if (isOwnApp(file)) {
    const form = { minify, module: false, thrift: MAX_THRIFT, shortenProperties: false };
    // It reads no option, so one compilation serves all builds.
    return compileFirmware(file, { profile: target.profile, config: firmwareConfig({}) }, form);
  }
  const linked = await linkApp(file, target);
  const warnings: string[] = [];
  const warn: Report = (node, message) => {
    warnings.push(placeOf(originOf(node, linked.map) ?? { path: file }) + message);
  };
  checkBoard(linked.program, target.profile, warn);
  checkConsole(linked.program, warn);
  respell(linked.program);
  const printed = print(linked, { minify, topLevel: false, enclose: false, properties: [] });
  return { ...checked(printed, linked.sources, { profile: target.profile, taken }), warnings };
}

/** Whether it is the recorder of the hardware tests. */
export function isOwnApp(file: string): boolean {
  return file.startsWith(join(PACKAGE_ROOT, "boards", sep));
}

/** With all that it imports, less what it never uses of that. */
export async function linkApp(file: string, target: Target): Promise<Linked> {
  const whole = await link(file, target, "application");
  return compress(whole, ownNames(whole));
}

/** The top-level names of the application's own file, as opposed to those of its imports. */
function ownNames({ program, map, sources }: Linked): string[] {
  return analyseScopes(program)
    .bindings.filter(({ scope }) => scope === program)
    .map(({ declarations }) => declarations[0].node)
    .filter((node) => originOf(node, map)?.path === sources[0])
    .map(({ name }) => name);
}

function checked({ code, map }: Printed, sources: string[], options: CheckOptions): Part {
  const program = parseScript(code);
  const problems = findProblems(program, code, options).map(({ node, message }) => ({
    message,
    origin: originOf(node, map),
  }));
  // A problem within a helper of esbuild's only repeats the one that called for the helper.
  const placed = problems.filter(({ origin }) => origin);
  const shown = placed.length > 0 ? placed : problems;
  const lines = [
    ...new Set(shown.map((p) => placeOf(p.origin ?? { path: sources[0] }) + p.message)),
  ];
  if (lines.length > MAX_PROBLEMS) {
    lines.splice(MAX_PROBLEMS, Infinity, `… and ${lines.length - MAX_PROBLEMS} more.`);
  }
  if (lines.length > 0) throw new InputError(lines.join("\n"));
  const globals = [...analyseScopes(program).globals];
  return { code, variables: estimateVariables(program), globals, sources };
}
