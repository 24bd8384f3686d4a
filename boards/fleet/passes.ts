// What a flash does to get through to far boards that one round of visits cannot reach.

import type { BuildOptions } from "../../bundler/options.ts";
import type { Halter } from "../chain/halting.ts";
import type { FleetAccess, Job, Outcome } from "./access.ts";
import { ownerOf } from "./consent.ts";
import { keyIdOf } from "./extras.ts";
import type { FleetBoard } from "./file.ts";
import { type Group, groupOf, groupOptionsIn, groupsOf, nameOf } from "./groups.ts";
import { OLD_KEY_VARIABLE } from "./secrets.ts";
import { mayRestartHalted, restartHalted } from "./storage.ts";
import { identify, listContents, profileFor } from "./survey.ts";
import { OutOfReach } from "./waker.ts";

const HALTED_WARNING =
  "It was too short of memory to pass the flash on, so its program was stopped meanwhile.";
const ONE_HOP =
  "It was last flashed with one hop, so no other board can ask its leader to wake it.";
const UNKNOWN_KEY = `It was last flashed with another key. If you have that, put it in ${OLD_KEY_VARIABLE}, and run this again.`;

interface Result {
  result: string;
  warnings: string[];
}

export interface Passes<T> {
  boards: FleetBoard[];
  flash: Job<T>;
  buildOf(board: FleetBoard): BuildOptions;
  flashWith(board: FleetBoard, build: BuildOptions): Promise<unknown>;
}

/** Gives each board's last outcome. */
export async function flashInPasses<T extends Result>(
  access: FleetAccess,
  { boards, flash, buildOf, flashWith }: Passes<T>,
): Promise<Outcome<T>[]> {
  const halted = new Set<FleetBoard>();
  const halter = halterOf(access, boards, halted);
  const outcomes: Outcome<T>[] = [];
  const unreached = (): FleetBoard[] => outcomes.filter(isUnreached).map(({ board }) => board);
  // Boards that an earlier run flashed may be asleep, until those that have now joined them wake them.
  const mayWake = (o: Outcome<T>): boolean =>
    o.ok && o.value.result === "flashed" && relays(buildOf(o.board));
  const passes = async (some: FleetBoard[]): Promise<void> => {
    const latest = await access.visitAll(flash, some, { halter });
    for (const outcome of latest) outcomes[boards.indexOf(outcome.board)] = outcome;
    if (latest.some(mayWake) && unreached().length > 0) await passes(unreached());
  };
  await passes(boards);

  // Boards that sleep with other options hear only their own group. So a neighbour joins that for a while.
  const tried = new Set<string>();
  const nextEnvoy = (): { envoy: FleetBoard; build: BuildOptions } | undefined => {
    for (const board of unreached()) {
      const envoy = access.chains.hearerOf(board);
      if (!envoy || !outcomes[boards.indexOf(envoy)]?.ok) continue;
      for (const group of otherGroupsOf(access, board, buildOf(board))) {
        const build = buildToJoin(access, group, buildOf(envoy));
        const attempt = `${envoy.name} ${nameOf(group)}`;
        if (typeof build === "string" || tried.has(attempt)) continue;
        tried.add(attempt);
        return { envoy, build };
      }
    }
  };
  for (let next = nextEnvoy(); next && !access.signal?.aborted; next = nextEnvoy()) {
    access.emit("note", next.envoy, "joining the boards beyond it for a while, to wake them");
    await flashWith(next.envoy, next.build);
    await passes([...unreached(), next.envoy]);
  }

  for (const outcome of outcomes) {
    const { board } = outcome;
    if (outcome.ok && halted.has(board)) outcome.value.warnings.push(HALTED_WARNING);
    if (!isUnreached(outcome) || !access.chains.hearerOf(board)) continue;
    const [obstacle] = otherGroupsOf(access, board, buildOf(board))
      .map((group) => buildToJoin(access, group, {}))
      .filter((build) => typeof build === "string");
    if (obstacle) outcome.error.message += ` ${obstacle}`;
  }
  return outcomes;
}

function isUnreached<T>(outcome: Outcome<T>): outcome is Outcome<T> & { ok: false } {
  return !outcome.ok && outcome.error instanceof OutOfReach;
}

/** Only with several hops can a board ask its leader to wake the fleet. */
function relays({ hops = 1 }: BuildOptions): boolean {
  return hops > 1;
}

/** The groups in which a board may sleep, other than the one that this build makes. */
function otherGroupsOf(
  { fleet, keys, records }: FleetAccess,
  board: FleetBoard,
  build: BuildOptions,
): Group[] {
  const noted = groupsOf(records, board);
  const guessed = noted.length === 0 && keys.old ? [groupOf({ ...build, key: keys.old })] : [];
  // A board that is alone in its group leads it, and so is awake.
  const mayHaveLeader = (group: Group): boolean =>
    fleet.boards.some((other) => {
      const names = groupsOf(records, other).map(nameOf);
      return other !== board && (names.length === 0 || names.includes(nameOf(group)));
    });
  return [...noted, ...guessed].filter(
    (group) => nameOf(group) !== nameOf(groupOf(build)) && mayHaveLeader(group),
  );
}

/** A board's build, changed so that it can wake this group; or why no build can. */
function buildToJoin(
  { keys }: FleetAccess,
  { options, keyId }: Group,
  own: BuildOptions,
): BuildOptions | string {
  if (!relays(options)) return ONE_HOP;
  const known = [keys.current, keys.old, keys.others ?? []].flat();
  const key = keyId ? known.find((key) => key && keyIdOf(key) === keyId) : false;
  if (key === undefined) return UNKNOWN_KEY;
  // An application that had a key would now speak in the clear.
  const app = own.key && !key ? undefined : own.app;
  return { ...own, ...groupOptionsIn(options), key, app };
}

function halterOf({ fleet }: FleetAccess, boards: FleetBoard[], halted: Set<FleetBoard>): Halter {
  return {
    boards,
    async halt(board, console) {
      const contents = await listContents(
        console,
        profileFor(await identify(console), board.profile),
      );
      const isOurs = (await ownerOf(console, contents, fleet)) !== "another fleet";
      if (!(isOurs && mayRestartHalted(console, contents))) return false;
      await restartHalted(console);
      halted.add(board);
      return true;
    },
  };
}
