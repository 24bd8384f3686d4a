import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { build } from "esbuild";
import type { FirmwareConfig } from "../../firmware/config.ts";
import { type BoardProfile, DEFAULT_BOARD, PROFILES } from "../profiles.ts";
import { type BuildOptions, firmwareConfig, parseBuildOptions } from "./options.ts";

export type { BuildOptions };

export interface Bundle {
  /** One character a byte: write it as `latin1`. It is ASCII unless it is pretokenised. */
  code: string;
  config: FirmwareConfig;
  profile: BoardProfile;
}

const ROOT = dirname(createRequire(import.meta.url).resolve("espruino-elect/package.json"));

/** Builds the one file that a board runs. */
export async function buildFirmware(given: BuildOptions = {}): Promise<Bundle> {
  const options = parseBuildOptions(given);
  const config = firmwareConfig(options);
  const entry = options.entry ?? join(ROOT, "firmware", options.module ? "module.ts" : "main.ts");
  let code = "";
  for (const file of options.app ? [entry, options.app] : [entry]) {
    const { outputFiles } = await build({
      stdin: { contents: `import ${JSON.stringify(resolve(file))}`, resolveDir: ROOT },
      bundle: true,
      write: false,
      format: "iife",
      target: "es2015",
      external: ["Storage"],
      logLevel: "silent",
      minify: options.minify ?? true,
      tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
      define: Object.fromEntries(
        Object.entries(config).map(([name, value]) => [`BUILD.${name}`, JSON.stringify(value)]),
      ),
    });
    code += outputFiles[0].text;
  }
  return { code, config, profile: PROFILES[options.board ?? DEFAULT_BOARD] };
}
