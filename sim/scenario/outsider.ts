// The lines of a scenario about an outsider. docs/scenarios.md describes each.

import { FORGED_DATA, FORGED_ID } from "../outsider/forgery.ts";
import { Outsider } from "../outsider/outsider.ts";
import { type Check, every } from "./conditions.ts";
import { type Form, form } from "./form.ts";
import { sentKind } from "./selection.ts";
import type { Stage } from "./stage.ts";

function outsider({ world, fleet }: Stage): Outsider {
  return Outsider.of(world, fleet);
}

export const OUTSIDER_ACTIONS: Form<unknown>[] = [
  form("outsider records {boards}", (stage, boards) => outsider(stage).record(boards)),
  form("outsider stops recording", (stage) => outsider(stage).stopRecording()),
  form("outsider replays {rate} packets/packet a second", (stage, perSecond) =>
    outsider(stage).shuffle(perSecond),
  ),
  form("outsider replays {packet} packets", (stage, kinds) => outsider(stage).replay(kinds)),
  form("outsider replays", (stage) => outsider(stage).replay()),
  form("outsider repeats {boards} after {time}", (stage, boards, ms) =>
    outsider(stage).delay(boards, ms),
  ),
  form("outsider alters {rate} packets/packet a second", (stage, perSecond) =>
    outsider(stage).alter(perSecond),
  ),
  form("outsider forges {rate} packets/packet a second", (stage, perSecond) =>
    outsider(stage).forge(perSecond, stage.config),
  ),
  form("outsider off", (stage) => outsider(stage).fallSilent()),
];

/** Notes the first board that follows a forged leader, or hands on forged bytes. It watches from now on. */
function believesNothing(stage: Stage): Check {
  let fault: string | undefined;
  // A real board may draw any id, and others then follow it by right.
  let isGenuine = false;
  for (const board of stage.fleet) {
    const look = (): void => {
      isGenuine ||= board.status?.id === FORGED_ID;
      if (board.status?.leader === FORGED_ID && !isGenuine)
        fault ??= `${board.name} followed a forged leader`;
    };
    look();
    board.on("status", look);
    board.on("print", (line) => {
      if (line.includes(FORGED_DATA.join()))
        fault ??= `${board.name} took forged data, or a forged report or message`;
    });
  }
  return () => fault;
}

export const OUTSIDER_CONDITIONS: Form<Check>[] = [
  // Any board is connectable for as long as it sends, which a follower does for moments.
  form("{some} are/is closed", (_, boards) =>
    every(
      boards,
      (board) => board.advertiser.connectable && sentKind(board) === "other" && "is open",
    ),
  ),
  form("nobody believes a forgery", believesNothing),
];
