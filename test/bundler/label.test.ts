import fc from "fast-check";
import { expect, test } from "vitest";
import { PROFILES } from "../../boards/profiles.ts";
import { buildFirmware, labelled } from "../../bundler/build.ts";
import { labelCode } from "../../bundler/label.ts";
import { play } from "../sim/scenario/play.ts";
import { built } from "../virtual-fleet.ts";

function read(label, board = "PUCKJS") {
  const election = {};
  new Function("election", labelCode(label, PROFILES[board]))(election);
  return election;
}

test("a build with no application and no label has none of its bytes", async () => {
  const bundle = await built();
  expect(bundle.code).not.toContain("election.settings");
  const named = labelled(bundle, { name: "door" });
  expect(named.code).toBe(`${bundle.code}election.name="door";election.settings={};\n`);
  expect(named.variables - bundle.variables).toBeLessThan(5);
  expect(labelled(labelled(bundle, { name: "shed" }), { name: "door" })).toEqual(named);
});

test("any JSON arrives as it was, in ASCII, and none of it as code", () => {
  const label = fc.record({ name: fc.string({ unit: "binary" }), value: fc.jsonValue() });
  fc.assert(
    fc.property(label, ({ name, value }) => {
      const given = { name, settings: { value } };
      fc.pre(!JSON.stringify(value).includes("__proto__"));
      expect(labelCode(given, PROFILES.PUCKJS)).toMatch(/^[ -~]*\n$/);
      expect(read(given, "BANGLEJS2")).toEqual(JSON.parse(JSON.stringify(given)));
    }),
    { seed: 1 },
  );
});

test("without Unicode strings, Latin-1 text stands as it is, and other text is its UTF-8", () => {
  expect(read({ name: "Küche" }).name).toBe("Küche");
  expect(read({ name: "温室" }).name).toBe("\xe6\xb8\xa9\xe5\xae\xa4");
});

test.each([
  [[1], /Give an object/],
  [{ when: new Date(0) }, /only text, finite numbers/],
  [{ limit: Number.NaN }, /only text, finite numbers/],
  [{ text: "x".repeat(2048) }, /at most 2048 bytes/],
  [{ deep: [[[[[[[[]]]]]]]] }, /at most 8 deep/],
  [JSON.parse('{"__proto__":{}}'), /__proto__/],
])("bad settings %# are refused", async (settings, message) => {
  await expect(buildFirmware({ settings })).rejects.toThrow(message);
});

test("a scenario's boards have their names, and the settings of their line", async () => {
  const { failure } = await play([
    `boards door shed --settings '{"limit": 5, "say": "a #1"}'`,
    "boards 1",
    "power on all",
    "run on all: print(election.name, election.settings.limit, election.settings.say)",
    'expect door printed "door 5 a #1" and shed printed "shed 5 a #1" within 1s',
    'expect b3 printed "b3 undefined undefined" within 1s',
  ]);
  expect(failure).toBeUndefined();
});
