// A test of an application on a whole fleet: virtual boards, or real ones if FLEET names their file.
//
//   npx vitest run examples/tests
//   FLEET=fleet.json npx vitest run examples/tests

import { fileURLToPath } from "node:url";
import { openFleet } from "espruino-elect";
import { expect, onTestFinished, test } from "vitest";

const app = fileURLToPath(new URL("../blink.ts", import.meta.url));

test("when the leader resigns, another takes over", { timeout: 300_000 }, async () => {
  const fleet = await openFleet({ file: process.env.FLEET, virtual: { boards: 3 } });
  onTestFinished(() => fleet.close());
  await fleet.flash({ app });
  const first = await fleet.waitForLeader();

  await fleet.evaluate(first, "election.resign()");
  const second = await fleet.waitForLeader();
  expect(second).not.toBe(first);

  const statuses = await fleet.status();
  expect(statuses.get(first)).toMatchObject({ role: "follower", leaderName: second });
});
