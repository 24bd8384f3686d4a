// The last steps from a syntax tree to text, both of them terser's.

import { encodedMap, TraceMap } from "@jridgewell/trace-mapping";
import type { Program } from "acorn";
import { type MinifyOptions, minify_sync as terser } from "terser";
import type { Linked } from "./link.ts";

export interface Printed {
  code: string;
  /** From positions in `code` to the source files. */
  map: TraceMap;
}

/**
 * Does arithmetic on constants, and drops what is unused, but for the top-level names in `keep`.
 * Terser's other rewrites stay off: they lean on hoisting, or make a board parse what it could skip.
 */
export function compress(program: Program, keep: string[]): Program {
  const { ast } = fromTree(program, {
    compress: {
      defaults: false,
      evaluate: true,
      dead_code: true,
      unused: true,
      side_effects: true,
      join_vars: true,
      lhs_constants: false,
      toplevel: true,
      top_retain: keep,
      passes: 2,
    },
    mangle: false,
    format: { spidermonkey: true, code: false } as never,
  }) as { ast: Program };
  return ast;
}

export interface PrintOptions {
  minify: boolean;
  /** Shorten top-level names too. */
  topLevel: boolean;
  /** Wrap it in a function, so that it declares no globals. */
  enclose: boolean;
  /** The properties to shorten. */
  properties: string[];
}

export function print({ program, map }: Linked, options: PrintOptions): Printed {
  const regex = new RegExp(`^(${options.properties.join("|")})$`);
  const output = fromTree(program, {
    compress: false,
    enclose: options.enclose,
    mangle: options.minify && {
      toplevel: options.topLevel,
      // A keyword to Espruino alone.
      reserved: ["of"],
      properties: options.properties.length > 0 && { regex, builtins: true, reserved: ["of"] },
    },
    format: {
      // Espruino skips a block by counting braces, and any other statement by parsing it.
      braces: true,
      beautify: !options.minify,
      indent_level: 2,
      ascii_only: true,
      keep_numbers: true,
      wrap_func_args: false,
      ecma: 5,
    },
    sourceMap: {
      content: { ...encodedMap(map), sources: map.resolvedSources } as never,
      asObject: true,
    },
  });
  return { code: output.code ?? "", map: new TraceMap(output.map as never) };
}

/** Terser reads a standard tree, though its types do not say so. */
function fromTree(program: Program, options: MinifyOptions) {
  return terser(program as never, { ...options, parse: { spidermonkey: true } as never });
}
