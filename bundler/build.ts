import { join } from "node:path";
import { type BoardProfile, DEFAULT_BOARD, PROFILES } from "../boards/profiles.ts";
import { PACKAGE_ROOT } from "../common/package-root.ts";
import { SAMPLE_KEY } from "../common/tag.ts";
import type { BoardLabel } from "../firmware/api-types.ts";
import type { Buffers, FirmwareConfig } from "../firmware/config.ts";
import { compileApp, compileFirmware, type Part } from "./compile.ts";
import { checkFit, estimateVariables, fitsInStorage } from "./fit.ts";
import { labelCode } from "./label.ts";
import { placeholderFor, type Target } from "./link.ts";
import { MAX_THRIFT } from "./optimise/pack.ts";
import { type BuildOptions, firmwareConfig, optionWarnings, parseBuildOptions } from "./options.ts";
import { pretokenise } from "./pretokenise.ts";
import { isCramped, roomToLead, rosterVariables, type Uses } from "./room.ts";
import { planSharing } from "./sharing/index.ts";
import { parseScript } from "./syntax.ts";

export type { BuildOptions };

/** Room for a name and a few settings, which are added later. */
const LABEL_BYTES = 300;
const SHRUNK =
  "As text the bundle is too large for this board, so it is pretokenised. It is binary, and runs only from Storage.";

export interface Bundle {
  /** One character a byte: write it as `latin1`. It is ASCII unless it is pretokenised. */
  code: string;
  /** An estimate of the variables that it holds once it has loaded from `Storage`. */
  variables: number;
  /** The absolute paths of the files that went into it. */
  sources: string[];
  /** Each names a line of the application that will not work as its author may expect. */
  warnings: string[];
  config: FirmwareConfig;
  profile: BoardProfile;
  /** Its label, and where in `code` that is or would go. A build that has no global `election` takes none. */
  label?: Partial<BoardLabel> & { from: number; to: number };
}

/**
 * Builds the one file that a board runs. The same options give the same bytes. Throws an
 * `InputError` for code that Espruino cannot run, and for a bundle that does not fit the board.
 * The key is the sample key unless one is given, so a build for real boards must give one, or `false`.
 */
export async function buildFirmware(given: BuildOptions = {}): Promise<Bundle> {
  const options = parseBuildOptions({ ...given, key: given.key ?? SAMPLE_KEY });
  const config = firmwareConfig(options);
  const profile = PROFILES[options.board ?? DEFAULT_BOARD];
  const { sharing, warnings } = await planSharing(options, { config, profile });
  const bundleWith = async (thrift: number, buffers?: Buffers): Promise<Bundle> => {
    const target = { config: { ...config, ...sharing, ...buffers }, profile };
    return withApplication(await firmwarePart(options, target, thrift), target, options);
  };
  let bundle = await bundleWith(0);
  if (!options.entry && !options.measure) {
    const uses = usesOf(bundle, options);
    const roster = rosterVariables(config.size);
    let thrift = 0;
    while (thrift < MAX_THRIFT && isCramped(bundle.variables + roster, config.size, profile, uses))
      bundle = await bundleWith(++thrift);
    const room = roomToLead(bundle.variables + roster, config, profile, uses);
    if (room.buffers.inboxPackets < config.inboxPackets)
      bundle = await bundleWith(thrift, room.buffers);
    warnings.push(...room.warnings);
  }
  return { ...bundle, warnings: [...bundle.warnings, ...warnings] };
}

/** A module's application is not known, so it may use anything. */
function usesOf({ code, label }: Bundle, { app, module = false }: BuildOptions): Uses {
  return { events: module || !!app, messages: module || code.includes("send", label?.to) };
}

/** The rest of a build, for firmware that is compiled already. */
export async function withApplication(
  firmware: Part,
  { config, profile }: Target,
  options: BuildOptions,
): Promise<Bundle> {
  const target = { config, profile };
  const taken = [...firmware.globals, "election"];
  const app = options.app && (await compileApp(options.app, target, options.minify ?? true, taken));
  const parts = app ? [firmware, app] : [firmware];
  const plain = parts.map(({ code }) => `${code}\n`);
  // A built file may hold tokens already.
  const mustShrink =
    options.pretokenise === undefined &&
    firmware.variables > 0 &&
    !fitsInStorage(plain.join("").length + LABEL_BYTES, profile);
  const texts = options.pretokenise || mustShrink ? plain.map(pretokenise) : plain;
  const takesLabel = !(options.entry || options.module || options.measure);
  const bundle = {
    code: texts.join(""),
    variables: parts.reduce((sum, { variables }) => sum + variables, 0),
    sources: parts.flatMap(({ sources }) => sources),
    warnings: [...optionWarnings(options), ...parts.flatMap(({ warnings = [] }) => warnings)],
    config,
    profile,
    label: takesLabel ? { from: texts[0].length, to: texts[0].length } : undefined,
  };
  if (mustShrink) bundle.warnings.push(SHRUNK);
  checkFit(bundle.code.length, bundle.variables, profile);
  return app || options.name || options.settings ? labelled(bundle, options) : bundle;
}

/** The same build, for a board of this name or with these settings. */
export function labelled<Built extends Bundle>(bundle: Built, given: Partial<BoardLabel>): Built {
  if (!bundle.label) return bundle;
  const { from, to, name, settings } = bundle.label;
  const label = { name: given.name ?? name, settings: given.settings ?? settings };
  const [before, now] = [bundle.code.slice(from, to), labelCode(label, bundle.profile)];
  const code = bundle.code.slice(0, from) + now + bundle.code.slice(to);
  const variables =
    bundle.variables + estimateVariables(parseScript(now)) - estimateVariables(parseScript(before));
  checkFit(code.length, variables, bundle.profile);
  return { ...bundle, code, variables, label: { ...label, from, to: from + now.length } };
}

/** The package's own sources do not change under a running process, and a fleet builds them often. */
const compiled = new Map<string, Promise<Part>>();

/** These are written in last, so that fleets which differ only in them share one compilation. */
const OPEN = ["size", "fleetCrc", "periodMs", "reportMs", "lookoutEveryMs", "repeatMs"] as const;

async function firmwarePart(options: BuildOptions, given: Target, thrift: number): Promise<Part> {
  const { entry, measure, traced, module = false, minify = true } = options;
  const form = { minify, module, thrift, shortenProperties: !entry };
  if (entry) return compileFirmware(entry, given, form);
  const file = measure ? "measure.ts" : module ? "module.ts" : traced ? "traced.ts" : "main.ts";
  const target = { ...given, open: OPEN };
  const key = JSON.stringify([file, target, form], (name, value) =>
    OPEN.some((open) => open === name) ? undefined : value,
  );
  const pending =
    compiled.get(key) ?? compileFirmware(join(PACKAGE_ROOT, "firmware", file), target, form);
  compiled.set(key, pending);
  const part = await pending;
  const code = OPEN.reduce(
    (text, name) => text.replaceAll(placeholderFor(name), `${given.config[name]}`),
    part.code,
  );
  return { ...part, code };
}
