// The hardware tests' election, on Puck.js boards that are reached through each other.

import { expect, test } from "vitest";
import { FleetDriver } from "../../../boards/fleet/driver.ts";
import { testBuilds } from "../../../boards/hil/builds.ts";
import { checkElection } from "../../../boards/hil/leadership.ts";
import { Recorders } from "../../../boards/hil/recorders.ts";
import { useRigs } from "../fleet/rig.ts";
import { house, install } from "./rig.ts";

useRigs();

test("the cue of an election reaches each board of a chain more than once", async () => {
  const made = house(3, { build: { hops: 3 } });
  const [{ options, periodMs, hops, protocol }] = testBuilds(made.fleet);
  await install(made, 200_000, [made.boards, { ...options, size: 3 }]);
  const followers = made.boards.filter(({ status }) => status.role === "follower");
  const cues = followers.map(({ election }) => {
    const heard = [];
    election.on("data", (bytes) => heard.push(bytes));
    return heard;
  });
  const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const verdict = await made.run((access) =>
    checkElection(new Recorders(new FleetDriver(access, { wait }), periodMs, hops), protocol),
  );
  expect(verdict).toMatch(/all named/);
  expect(cues.map(({ length }) => length > 1)).toEqual([true, true]);
});
