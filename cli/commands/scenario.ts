import { basename } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../boards/input-error.ts";
import { describeFailure, type Outcome, playScenario } from "../../sim/scenario/play.ts";
import { addBuildOptions } from "../build-options.ts";
import { calibrationOption, readCalibrations } from "../calibration.ts";
import {
  type LoadedScenario,
  loadScenario,
  SCENARIO_OPTIONS,
  typedBuildOptions,
} from "../load-scenario.ts";
import { jsonOption, seedOption, wholeNumber } from "../options.ts";
import { figure, plain, printJson } from "../output.ts";
import { writeRunPage } from "../pages/run.ts";
import { progress } from "../progress.ts";

const MAX_TRIALS = 100_000;
/** A page draws every slot, and a browser manages about this much. */
const MAX_DRAWN_BOARD_HOURS = 500;

interface Flags {
  seed: number;
  trials: number;
  calibration?: string[];
  trace?: boolean;
  json?: boolean;
  html?: string;
}

function printTrace(atMs: number, text: string, board?: string): void {
  const time = `${(atMs / 1000).toFixed(3)} s`.padStart(12);
  console.log(plain(`${time}  ${board ? `  ${board} ` : "> "}${text}`));
}

/** Plays one seed after another, and returns the first that fails, or else the last. */
function playTrials({ scenario, builds }: LoadedScenario, flags: Flags): Outcome {
  const bar = progress(plain(basename(scenario.file)), flags.trials);
  try {
    for (let trial = 0; ; trial++) {
      const outcome = playScenario(scenario, builds, {
        seed: (flags.seed + trial) % 2 ** 32,
        onTrace: flags.trace ? printTrace : undefined,
        onProgress: flags.trace ? undefined : (share) => bar.update(trial + share),
      });
      if (!outcome.passed || trial + 1 === flags.trials) return outcome;
    }
  } finally {
    bar.stop();
  }
}

function verdict(outcome: Outcome, { seed, trials }: Flags): string[] {
  if (outcome.failure) return describeFailure(outcome, outcome.failure);
  const met = `${outcome.met} expectation${outcome.met === 1 ? "" : "s"}`;
  const seeds = trials > 1 ? `seeds ${seed} to ${outcome.seed}` : `seed ${seed}`;
  return [`${outcome.file}: ${met} met in ${figure(outcome.ms / 1000)} modelled s, with ${seeds}`];
}

/** Plays the outcome's seed again, this time with a record of each board. */
function draw({ scenario, builds }: LoadedScenario, outcome: Outcome, file: string): void {
  const boards = scenario.batches.flatMap(({ names }) => names).length;
  if ((boards * outcome.ms) / 3_600_000 > MAX_DRAWN_BOARD_HOURS) {
    throw new InputError(
      `--html draws at most ${MAX_DRAWN_BOARD_HOURS} hours, summed over the boards. Shorten the scenario.`,
    );
  }
  const { seed, failure } = outcome;
  const { timeline } = playScenario(scenario, builds, { seed, timeline: true });
  if (!timeline) return;
  const [{ config, profile }] = builds;
  writeRunPage(file, timeline, {
    title: `${basename(scenario.file)} ${failure ? "failed" : "passed"}`,
    subtitle: `Modelled: ${config.protocol} on virtual ${profile.name} boards, seed ${seed}`,
    blocks: failure && [{ kind: "warning", text: describeFailure(outcome, failure).join(" — ") }],
  });
}

async function run(files: string[], flags: Flags, command: Command): Promise<void> {
  if (flags.html && files.length > 1) throw new InputError("--html draws one run. Give one file.");
  const measured = readCalibrations(flags.calibration).model;
  // A mistake in the last file should not wait for the first to be played.
  const loaded: LoadedScenario[] = [];
  for (const file of files) loaded.push(await loadScenario(file, typedBuildOptions(command)));

  const outcomes = loaded.map((one) => {
    one.scenario.model = { ...measured, ...one.scenario.model };
    const outcome = playTrials(one, flags);
    const lines = verdict(outcome, flags).map(plain).join("\n      ");
    if (!flags.json) console.log(`${outcome.passed ? "ok  " : "FAIL"}  ${lines}`);
    return outcome;
  });
  const failed = outcomes.filter((outcome) => !outcome.passed);
  if (flags.json) printJson({ passed: !failed.length, trials: flags.trials, scenarios: outcomes });
  if (flags.html) draw(loaded[0], outcomes[0], flags.html);
  if (failed.length) {
    const [{ file, failure, seed }] = failed;
    const count = `${failed.length} of ${files.length} failed`;
    throw new Error(
      plain(`${count}. To watch ${file}:${failure?.line} fail, add --seed ${seed} --trace.`),
    );
  }
}

export function register(program: Command): void {
  const command = program
    .command("scenario")
    .description("play fault scenarios on virtual boards, and check what they expect")
    .argument("<file...>", "scenario files; docs/scenarios.md gives the language")
    .addOption(seedOption())
    .option("--trials <t>", "play this many seeds in a row", wholeNumber(1, MAX_TRIALS), 1)
    .addOption(
      new Option("--trace", "show each step, change of role and printed line").conflicts("json"),
    )
    .addOption(jsonOption())
    .option("--html <file>", "draw the run on a page")
    .addOption(calibrationOption());
  addBuildOptions(command, SCENARIO_OPTIONS)
    .addHelpText(
      "after",
      `
Build options win over those in a file's "boards" lines.

Examples:
  elect scenario scenarios/leader-dies.txt --trace
  elect scenario my-test.txt --app my-app.ts --trials 100`,
    )
    .action(run);
}
