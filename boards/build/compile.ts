// From a source file to checked text, for each of the two parts of a bundle.

import type { AnyNode } from "acorn";
import { InputError } from "../input-error.ts";
import { type CheckOptions, findProblems } from "./check/check.ts";
import { estimateVariables } from "./fit.ts";
import { type Linked, link, originOf, placeOf, type Target } from "./link.ts";
import { optimise } from "./optimise/optimise.ts";
import { privateProperties } from "./optimise/properties.ts";
import { compress, type Printed, print } from "./print.ts";
import { respell } from "./respell.ts";
import { analyseScopes } from "./scopes.ts";
import { parseScript } from "./syntax.ts";

export interface Part {
  code: string;
  /** Estimated, once it has loaded from `Storage`. */
  variables: number;
  /** The names that it expects of the board. */
  globals: string[];
  sources: string[];
}

export interface FirmwareForm {
  minify: boolean;
  /** A module has a scope of its own already. */
  module: boolean;
  /** Only for code whose every shared name is known. */
  shortenProperties: boolean;
}

const MAX_PROBLEMS = 10;

/** A program that keeps its names to itself, and so may be rewritten at will. */
export async function compileFirmware(
  file: string,
  target: Target,
  form: FirmwareForm,
): Promise<Part> {
  const { minify } = form;
  const linked = await link(file, target, "drop unused");
  if (minify) {
    optimise(linked);
    linked.program = compress(linked.program, []);
  }
  respell(linked.program);
  const properties = minify && form.shortenProperties ? privateProperties(linked.program) : [];
  const printed = print(linked, { minify, topLevel: true, enclose: !form.module, properties });
  return { ...checked(printed, { profile: target.profile }), sources: linked.sources };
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
  const linked = await link(file, target, "keep unused");
  linked.program = compress(linked.program, ownNames(linked));
  respell(linked.program);
  const printed = print(linked, { minify, topLevel: false, enclose: false, properties: [] });
  return { ...checked(printed, { profile: target.profile, taken }), sources: linked.sources };
}

/** The top-level names of the application's own file, as opposed to those of its imports. */
function ownNames({ program, map, sources }: Linked): string[] {
  return analyseScopes(program)
    .bindings.filter(({ scope }) => scope === program)
    .map(({ declarations }) => declarations[0].node)
    .filter((node) => originOf(node, map)?.path === sources[0])
    .map(({ name }) => name);
}

function checked({ code, map }: Printed, options: CheckOptions): Omit<Part, "sources"> {
  const program = parseScript(code);
  const describe = ({ node, message }: { node: AnyNode; message: string }): string =>
    placeOf(originOf(node, map)) + message;
  const problems = [...new Set(findProblems(program, code, options).map(describe))];
  if (problems.length > MAX_PROBLEMS) {
    problems.splice(MAX_PROBLEMS, Infinity, `… and ${problems.length - MAX_PROBLEMS} more.`);
  }
  if (problems.length > 0) throw new InputError(problems.join("\n"));
  const globals = [...analyseScopes(program).globals.keys()];
  return { code, variables: estimateVariables(program), globals };
}
