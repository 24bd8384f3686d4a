// scenarios/key-*.txt hold the promises of docs/security.md. Here is what a scenario cannot see.

import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { hasTag, isPrivate, SAMPLE_KEY } from "../../common/tag.ts";
import { Floor } from "../../sim/layout/floor.ts";
import { placeInChain } from "../../sim/layout/shapes.ts";
import {
  alike,
  boardsWith,
  failureIn,
  HOPS,
  MINUTE_MS,
  numbered,
  passes,
  recordAir,
} from "./fleet.ts";

const SECRETS = {
  report: [0xa1, 0xb2, 0xc3, 0xd4, 0xe5, 0xf6, 0x17, 0x28],
  message: [0x39, 0x4a, 0x5b, 0x6c, 0x7d, 0x8e, 0x9f, 0xa0],
  data: [0x1f, 0x2e, 0x3d, 0x4c, 0x5b, 0x6a, 0x79, 0x88],
};
const KINDS = "announcement election heartbeat hello welcome report message news resignation";

/** All that three boards send as they elect, report, send, publish and hand over. */
async function overheard(build) {
  const { world, boards } = await boardsWith(alike(3, build));
  if (build.hops) placeInChain(Floor.of(world), boards);
  const air = recordAir(boards);
  for (const board of boards) board.powerOn();
  numbered(world);
  for (const code of [
    `election.report([${SECRETS.report}]); election.report([${SECRETS.report}])`,
    `election.members().forEach(m => election.send(m.address, [${SECRETS.message}]))`,
    `election.publish([${SECRETS.data}])`,
    "election.resign()",
  ]) {
    for (const board of boards) board.run(code);
    world.runFor(140_000);
  }
  expect(air.map(({ kind }) => kind)).toEqual(expect.arrayContaining(KINDS.split(" ")));
  expect(boards.flatMap(({ reports }) => reports).length).toBeGreaterThanOrEqual(6);
  expect(boards.flatMap(({ messages }) => messages)).toEqual(Array(3).fill(SECRETS.message));
  expect(air.filter(({ wellFormed }) => !wellFormed)).toEqual([]);
  return { air, boards };
}

/** The secrets of which four bytes in a row, in either order, were in some packet. */
function leaked({ air, boards }) {
  const addresses = boards.map(({ address }) => [...Buffer.from(address.replace(/:/g, ""), "hex")]);
  const packets = air.map(({ bytes }) => Buffer.from(bytes));
  const shows = (secret) =>
    [secret, secret.toReversed()].some((bytes) =>
      bytes.slice(3).some((_, at) => {
        const piece = Buffer.from(bytes.slice(at, at + 4));
        return packets.some((packet) => packet.includes(piece));
      }),
    );
  const names = Object.keys(SECRETS).filter((name) => shows(SECRETS[name]));
  return addresses.some(shows) ? [...names, "address"] : names;
}

describe.each([
  ["one hop", {}],
  ["several hops", HOPS],
])("with a key and %s", (_, build) => {
  test("no packet holds a report, a message, published data or an address in clear", async () => {
    expect(leaked(await overheard(build))).toEqual([]);
  });

  test("equal reports look different, and every packet that is readable bears its tag", async () => {
    const { air } = await overheard(build);
    const hex = (bytes) => Buffer.from(bytes).toString("hex");
    const reports = air.filter(({ kind }) => kind === "report").map(({ bytes }) => bytes);
    const payloads = reports.map((bytes) => hex(bytes.subarray(-12, -4)));
    expect(new Set(payloads).size).toBe(new Set(reports.map(hex)).size);
    expect(air.filter(({ bytes }) => !isPrivate(bytes) && !hasTag(bytes, SAMPLE_KEY))).toEqual([]);
  });
});

describe("without a key", () => {
  test("all of those can be read, and no packet is longer for a tag", async () => {
    const heard = await overheard({ key: false });
    expect(leaked(heard)).toEqual(["report", "message", "data", "address"]);
    expect(Math.max(...heard.air.map(({ bytes }) => bytes.length))).toBe(27);
  });

  test("the outsider of key-forgery.txt has its way", async () => {
    const text = readFileSync("scenarios/key-forgery.txt", "utf8").replace(/ --key \w+/g, "");
    expect(await failureIn(text, 1, { key: false })).toMatch(/^test:\d+: expect|forged/);
  });

  test("a fleet believes a forgery", async () => {
    const failure = await failureIn(`boards 3 --no-key
      power on all
      wait 1min
      outsider forges 20 packets a second
      expect nobody believes a forgery for 20min`);
    expect(failure).toMatch(/forged/);
  });
});

// Its first clock is ahead of the fleet's in about half of the seeds.
test("a leader's packets from when it kept another clock are not taken for its next", () =>
  passes(
    `boards 4
    split b4 from b1..b3
    power on all
    outsider records b4
    wait 2min
    outsider stops recording
    join all
    expect all are numbered within 5min
    set priority of b4 to 1
    expect b4 leads all within 3min
    wait 1min
    mark
    outsider replays 20 packets a second
    expect b4 leads all for 5min
    expect clocks of all agree to 30ms`,
    [1, 2, 3, 4],
  ));

test("a board that may not lead finds a leader that has rebooted with a new clock", () =>
  passes(`boards 3
    power on all
    run on b2 b3: election.setEligible(false)
    expect all are numbered within 3min
    reboot b1
    wait 15s
    expect b1 leads all within 1min
    expect all are numbered within 3min`));

test("a recorded report or message is not delivered again, even after a reboot", () =>
  passes(`boards 3
    power on all
    expect all are numbered within 1min
    let member = 1 follower
    outsider records all
    run on member: election.report([1])
    run on leader: election.members().forEach(m => election.send(m.address, [2]))
    wait 3min
    expect leader collected 1 from member once and member got message 2 once
    outsider stops recording
    outsider replays 20 packets a second
    mark
    wait 3min
    reboot member
    wait 10min
    expect all emitted report never and all emitted message never`));

/** The packets in the busiest second after twenty pairs have met. */
async function peakOfPairs(seed) {
  const { world, boards } = await boardsWith(alike(40), { seed });
  for (let at = 2; at < boards.length; at += 2)
    world.setLossBetween(boards.slice(at - 2, at), boards.slice(at), 1);
  for (const board of boards) board.powerOn();
  world.runFor(MINUTE_MS);
  world.setLossBetween(boards, boards, 0);
  const perSecond = [];
  for (const board of boards) {
    board.on("sent", () => {
      const second = Math.floor(world.nowMs / 1000);
      perSecond[second] = (perSecond[second] ?? 0) + 1;
    });
  }
  world.runFor(3 * MINUTE_MS);
  return Math.max(...perSecond.filter(Boolean));
}

test("many groups that come into one room do not jam it with their echoes", async () => {
  // The peak varies by a fifth from seed to seed.
  let sum = 0;
  for (const seed of [1, 2, 3, 4]) sum += await peakOfPairs(seed);
  expect(sum / 4).toBeLessThan(500);
});

test("a recorded resignation from an hour later does not put a board to sleep until then", () =>
  passes(`boards 2 --hops 8
    power on all
    wait 2min
    outsider records all
    wait 1h
    run on leader: election.resign()
    wait 10s
    power off all
    outsider replays heartbeat packets
    power on b1
    expect b1 is following within 5s
    outsider replays resignation packets
    expect b1 is leading within 2min`));
