// Puts the firmware on boards. layout.ts and plan.ts say why it is safe to be cut off at any step.

import { type Bundle, buildFirmware } from "../../bundler/build.ts";
import { TAKES_THE_CONSOLE } from "../../bundler/check/console.ts";
import { type BuildOptions, isGateway } from "../../bundler/options.ts";
import { CARRIER_VARIABLES } from "../../bundler/room.ts";
import { type BoardConsole, BoardError } from "../console/console.ts";
import { Silence } from "../console/greeting.ts";
import { PassingFault } from "../console/link.ts";
import type { FleetAccess, Job, Outcome, Visit } from "./access.ts";
import { NeedsConsent, ownerOf } from "./consent.ts";
import { describeLosses, type Extras, extrasOf, readExtras } from "./extras.ts";
import { boardOptionsOf, type FleetBoard, settingsOf } from "./file.ts";
import { noteBuild } from "./groups.ts";
import { STARTED_FILE } from "./layout.ts";
import { flashInPasses } from "./passes.ts";
import { isBootFile, planFlash, type Step } from "./plan.ts";
import { checkFlash } from "./preflight.ts";
import { checkSavable, compactSafely, needsRescue, type RescueSite, rescue } from "./rescue.ts";
import { eraseFiles, halt, restartHalted, standDownLock, upload, writeWhole } from "./storage.ts";
import { type Contents, type Identity, identifyForChange, listContents } from "./survey.ts";
import { OutOfReach } from "./waker.ts";
import { wantedFiles } from "./wanted.ts";

export type FlashStep =
  | "connecting"
  | "building"
  | "saving files"
  | "compacting"
  | "restoring files"
  | "uploading"
  | "restarting"
  | "done";

export interface FlashOptions {
  /** All of the fleet's, unless set. */
  boards?: FleetBoard[];
  /** Laid over the fleet file's options. A function gives each board its own. */
  build?: BuildOptions | ((board: FleetBoard) => BuildOptions);
  /** Go ahead where a board would otherwise fail with `NeedsConsent`, as for boot code that is not ours. */
  force?: boolean;
  /** Builds by their options. It is added to, and what it holds is not built again. */
  bundles?: Map<string, Promise<Bundle>>;
  /** The time that boards are set to, in ms since 1970. It is this computer's, unless set. */
  clock?(): number;
  /** `done` is the part of the upload that is on the board, from 0 to 1. */
  onProgress?(board: FleetBoard, step: FlashStep, done: number): void;
  /** Called as soon as a board has said what it is, whether or not it is then flashed. */
  onIdentity?(board: FleetBoard, identity: Identity): void;
}

export interface Flashed {
  /** "restarted": the board held this build, but was not running it. */
  result: "flashed" | "up to date" | "restarted";
  identity: Identity;
  /** A hash of the program without its name and settings, in hexadecimal. */
  build: string;
  bytes: number;
  seconds: number;
  /** What the board has lost, and what it holds that may get in the firmware's way. */
  warnings: string[];
}

const TOO_FAR_WARNING =
  "It lies beyond the fleet's hops, so it may end up in a group of its own, and then only its button wakes it. Flash again now, with more --hops.";

const CRAMPED_WARNING = `Other boards are reached through it, and this program leaves it fewer than the ${CARRIER_VARIABLES.tight} variables that it needs for that. Only a flash can now go through it. Make the application smaller.`;

/** Flashes boards side by side. It resolves with an outcome for each, whatever went wrong. */
export async function flashFleet(
  access: FleetAccess,
  options: FlashOptions = {},
): Promise<Outcome<Flashed>[]> {
  const { boards = access.fleet.boards, bundles = new Map<string, Promise<Bundle>>() } = options;
  try {
    for (const board of boards) {
      const build = buildOptionsFor(board, access, options);
      checkFlash(access.fleet, build, access.passwords);
      if (build.key) access.conceal(build.key);
    }
  } catch (error) {
    return boards.map((board) => ({ board, ok: false, error: error as Error }));
  }
  for (const board of boards) options.onProgress?.(board, "connecting", 0);

  const buildOnce = (buildOptions: BuildOptions): Promise<Bundle> => {
    const key = JSON.stringify(buildOptions);
    const bundle = bundles.get(key) ?? buildFirmware(buildOptions);
    bundles.set(key, bundle);
    return bundle;
  };
  const flashers = new Map<FleetBoard, Flasher>();
  const flash: Job<Flashed> = async (console, visit) => {
    const flasher = flashers.get(visit.board) ?? new Flasher(access, options, buildOnce, visit);
    flashers.set(visit.board, flasher);
    try {
      return await flasher.flash(console, visit);
    } catch (error) {
      // Our own expressions throw mostly when the wire has changed them.
      throw error instanceof BoardError ? new PassingFault(error.message) : error;
    }
  };
  const outcomes = await flashInPasses(access, {
    boards,
    flash,
    buildOf: (board) => buildOptionsFor(board, access, options),
    flashWith: (board, build) =>
      flashFleet(access, { ...options, boards: [board], build, bundles }),
  });
  for (const outcome of outcomes) {
    if (outcome.ok || !(outcome.error instanceof Silence || outcome.error instanceof OutOfReach))
      continue;
    const build = buildOptionsFor(outcome.board, access, options);
    const bundle = build.app
      ? await buildOnce({ ...build, key: false }).catch(() => {})
      : undefined;
    const cause = bundle?.warnings.find((warning) => warning.includes(TAKES_THE_CONSOLE));
    if (cause)
      outcome.error.message = `The board does not answer, and the application may be why. ${cause} Remove that, and start the board with its button held.`;
  }
  return outcomes;
}

/** All but what the board itself must tell. */
function buildOptionsFor(
  board: FleetBoard,
  { fleet, keys }: FleetAccess,
  { build }: FlashOptions,
): BuildOptions {
  const given = typeof build === "function" ? build(board) : build;
  return {
    // Safe here, where the board will have told its version.
    pretokenise: true,
    ...boardOptionsOf(fleet, board),
    key: fleet.secure === false ? false : keys.current,
    // The measuring mode runs alone, so the file's application stays behind.
    ...(given?.measure && { app: undefined }),
    ...given,
    name: board.name,
    settings: settingsOf(fleet, board, given?.settings),
  };
}

/** One board's flashing. It outlives a console, and each try finds out what the last one left. */
class Flasher {
  private readonly access: FleetAccess;
  private readonly options: FlashOptions;
  private readonly build: (options: BuildOptions) => Promise<Bundle>;
  private visit: Visit;
  private readonly startMs = Date.now();
  private readonly warnings = new Set<string>();
  private leastLeftBytes = Number.POSITIVE_INFINITY;
  private wrote = false;

  constructor(access: FleetAccess, options: FlashOptions, build: Flasher["build"], visit: Visit) {
    this.access = access;
    this.options = options;
    this.build = build;
    this.visit = visit;
  }

  async flash(console: BoardConsole, visit: Visit): Promise<Flashed> {
    // A later pass counts its failures and its headway afresh.
    if (visit !== this.visit) this.leastLeftBytes = Number.POSITIVE_INFINITY;
    this.visit = visit;
    const { board } = visit;
    const { fleet, passwords, records } = this.access;
    const { identity, profile } = await identifyForChange(console, board.profile);
    this.options.onIdentity?.(board, identity);
    this.report("building", 0);
    const { name, settings, key, ...rest } = buildOptionsFor(board, this.access, this.options);
    const espruinoVersion = /^\d+v\d+/.exec(identity.version)?.[0];
    const buildOptions = {
      ...rest,
      // The gateway alone has a build of its own name. The others share one.
      ...(isGateway({ ...rest, name }) && { name }),
      key: key ?? (false as const),
      board: profile.id,
      espruinoVersion,
    };
    const bundle = await this.build(buildOptions);
    for (const warning of bundle.warnings) this.warnings.add(warning);
    const { length: carriers } = this.access.chains.via(board);
    if (carriers > bundle.config.hops) this.warnings.add(TOO_FAR_WARNING);
    const extras = extrasOf(buildOptions, fleet.name);
    const label = { name, settings };
    const wanted = await wantedFiles({
      bundle,
      label,
      extras,
      identity,
      password: passwords.current,
    });
    const [program] = wanted.program.slice(-1);

    const site: RescueSite = {
      console,
      profile,
      serial: identity.serial,
      records,
      force: this.options.force,
      onProgress: (step) => this.report(step, 0),
    };
    if (needsRescue(site)) await this.rescue(site);
    const contents = await listContents(console, profile);
    if (!this.options.force) await this.checkOwner(console, contents);
    const steps = planFlash(wanted, contents, !!this.options.force);
    if (steps.some((step) => step.do === "compact")) checkSavable(site, contents);
    await this.warnOf(console, contents, program.name, extras);
    if (!wanted.lock) records.forgetLock(board.port);
    noteBuild(records, board, buildOptions, { runs: false });
    if (steps.length > 0) await this.carryOut(site, contents, steps);

    // Before the program starts, since it may read the date at once.
    await console.evaluate(`setTime(${((this.options.clock ?? Date.now)() / 1000).toFixed(3)})`);

    // A program built from another entry has no `election`.
    const answers = buildOptions.entry ? "true" : "!!election.status().role";
    const runs = (): Promise<boolean> =>
      console.evaluate(`(${STARTED_FILE})=="${program.name}"&&${answers}`);
    const ranAlready = steps.length === 0 && (await runs());
    if (!wanted.lock) await standDownLock(console);
    if (!ranAlready) await this.start(console, runs);
    noteBuild(records, board, buildOptions, { runs: true });
    if (wanted.lock) this.checkLock(console);
    if (buildOptions.app && this.access.chains.leadsOn(board)) {
      const free = await console.evaluate<number>("process.memory().free");
      if (free < CARRIER_VARIABLES.tight) this.warnings.add(CRAMPED_WARNING);
    }
    this.report("done", 1);
    return {
      result: this.wrote ? "flashed" : ranAlready ? "up to date" : "restarted",
      identity,
      build: wanted.build,
      bytes: wanted.program.reduce((sum, { bytes }) => sum + bytes.length, 0),
      seconds: (Date.now() - this.startMs) / 1000,
      warnings: [...this.warnings],
    };
  }

  private async rescue(site: RescueSite): Promise<void> {
    const { board } = this.visit;
    const { records } = this.access;
    if (site.console.login.kind === "none" && records.lockAt(board.port)) {
      records.forgetLock(board.port);
      this.warnings.add(
        "A power cut during a compaction erased its lock, so the key was sent as in a first flash.",
      );
    }
    for (const warning of await rescue(site)) this.warnings.add(warning);
  }

  private async checkOwner(console: BoardConsole, contents: Contents): Promise<void> {
    const { fleet, passwords, records } = this.access;
    const { login } = console;
    const knownLock = records.lockAt(this.visit.board.port);
    if (
      passwords.current &&
      knownLock &&
      !(login.kind === "proved" && login.lockId === knownLock)
    ) {
      throw new NeedsConsent(
        "It had this fleet's lock, and now cannot prove that it is the same board. It has been reset or replaced, or it is an impostor.",
        "sends it the key",
      );
    }
    if ((await ownerOf(console, contents, fleet)) === "another fleet") {
      throw new NeedsConsent("It runs the firmware of another fleet.", "takes it over");
    }
  }

  /** No key goes onto a board before its lock has been seen to work. */
  private checkLock({ login }: BoardConsole): void {
    if (login.kind !== "proved") throw new Error("The lock is on the board, but did not start.");
    const { records } = this.access;
    const { port } = this.visit.board;
    if (records.lockAt(port) !== login.lockId) records.noteLock(port, login.lockId);
  }

  private async warnOf(
    console: BoardConsole,
    { programs, earlyBootCode }: Contents,
    wantedFile: string,
    extras: Extras,
  ): Promise<void> {
    for (const { name } of programs.filter(({ name }) => name !== wantedFile)) {
      const losses = describeLosses(await readExtras(console, name), extras);
      for (const loss of losses) this.warnings.add(loss);
    }
    if (earlyBootCode.length === 0) return;
    this.warnings.add(
      `Boot code that is not ours (${earlyBootCode.join(", ")}) runs before the firmware, and was kept. If it uses the radio, erase it on the board's console: require("Storage").erase("${earlyBootCode[0]}").`,
    );
  }

  private async carryOut(site: RescueSite, contents: Contents, steps: Step[]): Promise<void> {
    const { console } = site;
    this.access.signal?.throwIfAborted();
    await halt(console, contents);
    this.wrote = true;
    const sizes = steps.map((step) => (step.do === "write" ? step.file.bytes.length : 0));
    const totalBytes = sizes.reduce((sum, bytes) => sum + bytes, 0);
    // Counted from the end, since a later try has less to write.
    let leftBytes = totalBytes;
    try {
      for (const [index, step] of steps.entries()) {
        await this.take(step, site, (doneBytes) =>
          this.uploaded(leftBytes - doneBytes, totalBytes),
        );
        leftBytes -= sizes[index];
      }
    } catch (error) {
      // Where the board still listens, leave it running what it has.
      if (console.answering) await console.restart("load").catch(() => {});
      throw error;
    }
  }

  private async take(
    step: Step,
    site: RescueSite,
    onProgress: (doneBytes: number) => void,
  ): Promise<void> {
    const { console } = site;
    switch (step.do) {
      case "write": {
        const options = { resume: step.resume, failures: this.visit.failures, onProgress };
        return (isBootFile(step.file) ? writeWhole : upload)(console, step.file, options);
      }
      case "erase":
        return eraseFiles(console, step.files);
      case "compact":
        return compactSafely(site);
      case "stand down the lock":
        return standDownLock(console);
      case "restart halted":
        await restartHalted(console);
        if (this.access.passwords.current) this.checkLock(console);
    }
  }

  private uploaded(leftBytes: number, totalBytes: number): void {
    if (leftBytes < this.leastLeftBytes) this.visit.madeHeadway();
    this.leastLeftBytes = Math.min(this.leastLeftBytes, leftBytes);
    this.report("uploading", 1 - leftBytes / totalBytes);
    this.access.signal?.throwIfAborted();
  }

  private async start(console: BoardConsole, runs: () => Promise<boolean>): Promise<void> {
    this.report("restarting", 1);
    let complaint = "";
    const stopListening = console.onLine((line) => {
      complaint ||= /Uncaught .*/.exec(line)?.[0] ?? "";
    });
    await console.restart("load").finally(stopListening);
    if (!(await runs())) {
      throw new Error(`The program is on the board, but did not start. ${complaint}`.trim());
    }
  }

  private report(step: FlashStep, done: number): void {
    this.options.onProgress?.(this.visit.board, step, done);
  }
}
