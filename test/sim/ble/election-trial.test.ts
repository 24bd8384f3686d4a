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
      expect({ seed, agreed, slots }).toEqual({ seed, agreed: true, slots: LADDER_SLOTS });
      if (boards >= 64) expect(awake).toBeLessThan(2);
    }
  },
);

test("boards that hear nothing all lead, and that is no agreement", async () => {
  const result = await trial("ladder", { boards: 5, model: { loss: 1 } });
  expect(result).toMatchObject({ agreed: false, leaders: 5, winner: null, gaveUp: false });
});

test("weak on a board alone is given up after a minute, and the board leads", async () => {
  expect(await trial("weak", { boards: 1 })).toMatchObject({ leaders: 1, gaveUp: true });
});
