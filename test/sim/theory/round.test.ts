import { describe, expect, test } from "vitest";
import { MAX_COUNTED_STATIONS, roundsByLength } from "../../../sim/theory/round.ts";
import { settingFor } from "../../../sim/theory/setting.ts";

/**
 * The paper's rules, applied to every way in which the stations can sleep, send and listen. A
 * station is "i" (idle so far), "s" (has sent) or "w" (a witness, or in `strong` a candidate).
 */
function enumerate({ protocol, stations, k0, cap, witnessSleeps, senderCannotWitness }) {
  let states = new Map([["i".repeat(stations), 1]]);
  let awake = 1;
  for (let k = k0; k < k0 + cap; k++) {
    const wake = 2 ** -k;
    const next = new Map();
    for (const [state, chance] of states) {
      let ways = [{ acts: [], chance }];
      for (const role of state) {
        let choices = { sleep: 1 - wake, send: wake / 2, listen: wake / 2 };
        if (protocol === "strong") choices = { sleep: 1 - wake, send: wake };
        else if (role === "w" && witnessSleeps) choices = { sleep: 1 };
        awake += (chance * (1 - choices.sleep)) / stations;
        ways = ways.flatMap((way) =>
          Object.entries(choices).map(([act, p]) => ({
            acts: [...way.acts, act],
            chance: way.chance * p,
          })),
        );
      }
      for (const { acts, chance } of ways) {
        const alone = acts.filter((act) => act === "send").length === 1;
        const after = [...state].map((role, i) => {
          if (protocol === "strong") return alone && acts[i] === "send" ? "w" : role;
          if (acts[i] === "send" && role === "i") return "s";
          const barred = role === "s" && senderCannotWitness;
          return alone && acts[i] === "listen" && !barred ? "w" : role;
        });
        const key = after.sort().join("");
        next.set(key, (next.get(key) ?? 0) + chance);
      }
    }
    states = next;
  }
  let success = 0;
  for (const [state, chance] of states) {
    if (state.split("w").length === 2) success += chance;
    if (protocol === "weak") awake += (chance * state.replaceAll("i", "").length) / stations;
  }
  return { success, awake };
}

describe.each([
  ["strong", {}],
  ["strong", { k0: 3 }],
  ["weak", {}],
  ["weak", { k0: 2 }],
  ["weak", { witnessSleeps: true }],
  ["weak", { senderCannotWitness: true }],
  ["weak", { witnessSleeps: true, senderCannotWitness: true }],
])("a round of %s %j", (protocol, dials) => {
  test.each([2, 3, 4, 6])("is what listing every case gives, for n = %d", (stations) => {
    const setting = settingFor(protocol, stations, { ...dials, cap: 6 });
    const [ours, listed] = [roundsByLength(setting).at(-1), enumerate(setting)];
    expect(ours.success).toBeCloseTo(listed.success, 12);
    expect(Math.abs(ours.awake / listed.awake - 1)).toBeLessThan(
      dials.witnessSleeps ? 1e-3 : 1e-12,
    );
  });
});

test.each([0, 3, 6, 9])("counting senders and averaging them meet, with a cap of %d", (cap) => {
  const [before, last, first] = [-1, 0, 1].map((offset) => {
    const dials = { senderCannotWitness: true, cap };
    return roundsByLength(settingFor("weak", MAX_COUNTED_STATIONS + offset, dials)).at(-1).success;
  });
  expect(Math.abs(first / last / (last / before) - 1)).toBeLessThan(3e-4);
});
