import { expect, test } from "vitest";
import { PROTOCOLS } from "../../../firmware/config.ts";
import { FLOOD_SLOTS } from "../../../firmware/protocols/flood.ts";
import { LADDER_SLOTS } from "../../../firmware/protocols/ladder.ts";
import { runElectionTrial } from "../../../sim/ble/election-trial.ts";
import { Random } from "../../../sim/random.ts";
import { built } from "../../virtual-fleet.ts";

const trial = async (protocol, options, seed = 1) =>
  runElectionTrial(await built({ protocol }), options, new Random(seed));

test.each(PROTOCOLS)(
  "%s gives the same run for the same seed, and another for another",
  async (protocol) => {
    const options = { boards: 8, model: { loss: 0.1 }, timeline: true };
    const first = await trial(protocol, options);
    expect(await trial(protocol, options)).toEqual(first);
    expect(await trial(protocol, options, 2)).not.toEqual(first);
  },
);

test("flood is awake in every slot, and draws a scan's current throughout", async () => {
  const { agreed, slots, awake, ms, microcoulombs } = await trial("flood", { boards: 8 });
  expect({ agreed, slots, awake }).toEqual({
    agreed: true,
    slots: FLOOD_SLOTS,
    awake: FLOOD_SLOTS,
  });
  expect(microcoulombs / ms).toBeGreaterThan(12);
  expect(microcoulombs / ms).toBeLessThan(12 + 6 + 1);
});

test.each([1, 2, 16, 64, 256])(
  "ladder elects one of %d boards in its fixed time",
  async (boards) => {
    for (let seed = 1; seed <= 3; seed++) {
      const { agreed, slots, awake } = await trial("ladder", { boards }, seed);
      expect({ seed, agreed }).toEqual({ seed, agreed: true });
      // The role is read when a wake ends, and the first wake of a lone board is long.
      // In a crowd, the winner may fall a slot behind as it reads its rivals.
      const earlySlots = boards === 1 ? [0, 1] : boards >= 64 ? [0, -1] : [0];
      expect(earlySlots, `seed ${seed}`).toContain(LADDER_SLOTS - slots);
      if (boards >= 64) expect(awake).toBeLessThan(2 + 1);
    }
  },
);

test("boards that hear nothing all lead, and that is no agreement", async () => {
  const result = await trial("ladder", { boards: 5, model: { loss: 1 } });
  expect(result).toMatchObject({ agreed: false, leaders: 5, winner: null, gaveUp: false });
});

test.each(["strong", "weak"])("a board alone leads within 8 s with %s", async (protocol) => {
  for (let seed = 1; seed <= 20; seed++) {
    const { agreed, totalMs } = await trial(protocol, { boards: 1 }, seed);
    expect({ seed, agreed, inTime: totalMs < 8000 }).toEqual({ seed, agreed: true, inTime: true });
  }
});

// `npm run bench` has the exact shares. Without a confirmation, 70% and 10% of these fail.
test.each(["strong", "weak"])("32 boards agree with %s at 10%% loss", async (protocol) => {
  const failedSeeds = [];
  for (let seed = 1; seed <= 40; seed++) {
    const { agreed } = await trial(protocol, { boards: 32, model: { loss: 0.1 } }, seed);
    if (!agreed) failedSeeds.push(seed);
  }
  expect(failedSeeds.length, `seeds ${failedSeeds}`).toBeLessThanOrEqual(2);
});

test("the confirmation is told apart from the rounds, and ladder has none", async () => {
  // Round 1 of strong has three slots, and a claim made in its last lasts for 17 more.
  const runs = [];
  for (let seed = 1; seed <= 5; seed++) runs.push(await trial("strong", { boards: 1 }, seed));
  const quick = runs.find(({ rounds }) => rounds === 1);
  const { slotMs } = (await built({ protocol: "strong" })).config;
  expect(quick).toMatchObject({ slots: 20, confirmationAwake: 17 });
  expect(quick.confirmationMs / slotMs).toBeCloseTo(17, 0);
  expect(quick.confirmationMicrocoulombs / quick.microcoulombs).toBeGreaterThan(0.7);
  expect(quick.confirmationMicrocoulombs / quick.microcoulombs).toBeLessThan(0.9);
  expect(await trial("ladder", { boards: 4 })).toMatchObject({
    confirmationAwake: 0,
    confirmationMs: 0,
    confirmationMicrocoulombs: 0,
  });
});

test("an election that cannot end is given up after a minute, and the board leads", async () => {
  const firmware = await built({ protocol: "flood", floodSlots: 1000, slotMs: 100 });
  const result = runElectionTrial(firmware, { boards: 1 }, new Random(1));
  expect(result).toMatchObject({ leaders: 1, gaveUp: true });
});
