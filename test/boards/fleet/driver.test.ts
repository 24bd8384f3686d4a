// What a user's own test meets when something is wrong.

import { expect, test } from "vitest";
import { FleetDriver } from "../../../boards/fleet/driver.ts";
import { many, rig, useRigs } from "./rig.ts";

useRigs();

function drive(specs, work) {
  const { desk, run } = rig(specs, { pretokenise: false });
  return run((access) => work(new FleetDriver(access, { wait: (ms) => desk.wait(ms) })));
}

test("a failure names its boards and its cause", async () => {
  await drive(many(2), async (fleet) => {
    await expect(fleet.evaluateAll("nothing()")).rejects.toThrow(/^b1, b2: The board threw Ref/);
    await expect(fleet.evaluate("door", "1")).rejects.toThrow('No board is named "door"');
    await expect(fleet.flash({ periodSeconds: 0 })).rejects.toMatchObject({ name: "InputError" });
  });
});

test("waiting for a leader in vain says what each board is doing", async () => {
  await drive(many(3), async (fleet) => {
    await fleet.flash();
    await fleet.evaluate("b3", "reset()");
    const leader = await fleet.waitForLeader({ among: ["b1", "b2"] });
    await expect(fleet.waitForLeader({ withinMs: 4000 })).rejects.toThrow(
      new RegExp(`^Gave up after 4 s .*following ${leader}: b\\d.*no firmware: b3`),
    );
    await fleet.restart("b3");
    expect(await fleet.waitForLeader()).toBe(leader);
  });
});
