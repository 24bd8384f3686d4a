// What the simulation would have said, for each thing that the tests measured.

import { MERGE_MS } from "../../boards/fleet/driver.ts";
import type { Fleet } from "../../boards/fleet/file.ts";
import { testBuilds } from "../../boards/hil/builds.ts";
import { type Wake, type WakeTimes, wakeTimes } from "../../boards/hil/wakes.ts";
import type { BoardId } from "../../boards/profiles.ts";
import { buildFirmware } from "../../bundler/build.ts";
import { agreedLeader, World } from "../../sim/ble/world.ts";
import { Random } from "../../sim/random.ts";

/** Enough that the usual wakes far outnumber those of a board that is joining or reporting. */
const PERIODS = 30;

/** The wakes of the same build, on virtual boards with the model's own constants. */
export async function assumedWakes(
  fleet: Fleet,
  board: BoardId,
  keyed: boolean,
): Promise<WakeTimes> {
  const [{ options, periodMs }] = testBuilds(fleet).slice(-1);
  // Every key takes the same time.
  const key = keyed ? "0".repeat(32) : false;
  // As it was flashed, for the form of the code and the application beside it both change its cost.
  const pretokenise = options.pretokenise ?? true;
  const firmware = await buildFirmware({ ...options, board, key, pretokenise });
  // The stopwatch keeps collecting garbage, so the wakes that it times are not slowed by wear.
  const world = new World(new Random(1), { wear: 0 });
  const boards = world.addFleet(firmware, 3);
  for (const each of boards) each.powerOn();
  // A board that has no number yet does more in each wake.
  world.runFor(
    MERGE_MS,
    () => !!agreedLeader(boards) && boards.every(({ status }) => status?.number),
  );
  const [leader, ...followers] = boards
    .toSorted((a, b) => Number(b.status?.role === "leader") - Number(a.status?.role === "leader"))
    .map((each) => {
      const wakes: Wake[] = [];
      each.on("wake", ({ startMs, ms }) => wakes.push({ atMs: startMs, ms }));
      return wakes;
    });
  world.runFor(PERIODS * periodMs);
  return wakeTimes(leader, followers, periodMs);
}
