// Ids and nonces have 24 bits, so two boards of a large fleet sometimes draw the same.

import { expect, test } from "vitest";
import { idIn } from "../../firmware/frames.ts";
import { alike, boardsWith, HOPS, MINUTE_MS, numbered, recordAir } from "./fleet.ts";

test.each([{}, HOPS])(
  "two boards with one id and one nonce have their own numbers and messages: %j",
  async (build) => {
    const { world, boards } = await boardsWith(alike(3, build));
    const [leader, ...twins] = boards;
    const air = recordAir(twins);
    leader.powerOn();
    world.runFor(MINUTE_MS);
    for (const twin of twins) {
      twin.standIn("E.hwRand", () => (twin.status?.leader ? twin.random.below(2 ** 32) : 2 ** 30));
      twin.powerOn();
    }
    numbered(world);
    const nonces = air.filter(({ kind }) => kind === "hello").map(({ bytes }) => idIn(bytes));
    expect(new Set(nonces).size).toBe(1);
    expect(twins[0].status.id).toBe(twins[1].status.id);
    expect(boards.map(({ status }) => status.number).sort()).toEqual([1, 2, 3]);

    leader.run(`election.send("${twins[1].address}", [7])`);
    world.runFor(MINUTE_MS);
    expect(twins.map(({ messages }) => messages)).toEqual([[], [[7]]]);
  },
);
