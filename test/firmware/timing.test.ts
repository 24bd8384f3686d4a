// firmware/timing.ts does not follow the code, so these fail when the code no longer fits it.

import { describe, expect, test } from "vitest";
import { PROTOCOLS } from "../../firmware/config.ts";
import { isMarked, stampOf } from "../../firmware/frames.ts";
import * as timing from "../../firmware/timing.ts";
import { agreedLeader } from "../../sim/ble/world.ts";
import {
  alike,
  boardsWith,
  COLLECTION_MS,
  HOPS,
  PERIOD_MS,
  range,
  recordAir,
  settledFleet,
  until,
} from "./fleet.ts";

const A_FEW_MS = 3;
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const expectNear = (ms, wantedMs, withinMs = A_FEW_MS) =>
  expect(Math.abs(ms - wantedMs), `${ms.toFixed(1)} ms for ${wantedMs}`).toBeLessThan(withinMs);

/** Elects from power-on. Each board's `originMs` is when its first slot began. */
async function election(protocol, seed) {
  const { world, boards } = await boardsWith(alike(4, protocol === "ladder" ? {} : { protocol }), {
    seed,
  });
  const air = recordAir(boards);
  for (const board of boards) {
    board.on("status", (status) => {
      if (status.role === "electing") board.originMs ??= world.nowMs + timing.PREPARATION_MS;
    });
    board.sendingWakesMs = [];
    board.on("wake", ({ calls, startMs }) => {
      if (calls.some(({ name }) => name === "NRF.setAdvertising"))
        board.sendingWakesMs.push(startMs);
    });
    board.powerOn();
  }
  until(world, timing.ELECTION_LIMIT_MS, () => boards.some((b) => b.status?.role === "leader"));
  world.runFor(1000, () => agreedLeader(boards));
  return { boards, air };
}

describe("in an election", () => {
  test.each(PROTOCOLS)("each slot's packet of %s leaves within its slot", async (protocol) => {
    const { slotMs, lullMs } = timing.SLOTS[protocol];
    for (const seed of range(1, 8)) {
      const { air } = await election(protocol, seed);
      const offsetsMs = air
        .filter(({ kind, isRepeat }) => kind === "election" && !isRepeat)
        .map(({ board, atMs }) => atMs - board.sendingWakesMs.findLast((ms) => ms < atMs));
      expect(offsetsMs.length).toBeGreaterThan(3);
      expect(Math.min(...offsetsMs), `seed ${seed}`).toBeGreaterThan(lullMs);
      expect(Math.max(...offsetsMs), `seed ${seed}`).toBeLessThan(slotMs);
    }
  });

  test("boards begin their slots with the announcer's, so ANNOUNCEMENT_MS is right", async () => {
    const lagsMs = [];
    for (const seed of range(1, 20)) {
      const { boards, air } = await election("ladder", seed);
      const announcer = air.findLast(({ kind }) => kind === "announcement").board;
      const others = boards.filter((board) => board !== announcer);
      lagsMs.push(...others.map(({ originMs }) => originMs - announcer.originMs));
    }
    expectNear(lagsMs.toSorted((a, b) => a - b)[lagsMs.length / 2], 0);
  });
});

describe.each([
  ["one hop", {}],
  ["several hops", HOPS],
])("with %s", (_, build) => {
  /** A hundred periods of a leader and a follower, and where in `air` each heartbeat's first copy is. */
  async function beats(watch?) {
    const { world, boards, leader, followers } = await settledFleet(alike(2, build));
    const air = recordAir([leader]);
    watch?.(...boards);
    world.runFor(100 * PERIOD_MS);
    const firsts = [...air.keys()].filter(
      (at) => air[at].kind === "heartbeat" && !isMarked(air[at].bytes),
    );
    expect(firsts.length).toBeGreaterThanOrEqual(99);
    return { air, firsts, leader, follower: followers[0] };
  }

  test("a heartbeat is stamped at LEADER_PHASE_MS, and its copies are COPY_MS apart", async () => {
    const { air, firsts } = await beats();
    const phasesMs = firsts.map((at) => stampOf(air[at].bytes) % PERIOD_MS);
    expectNear(mean(phasesMs), timing.LEADER_PHASE_MS);
    expectNear(mean(firsts.map((at) => air[at + 1].atMs - air[at].atMs)), timing.COPY_MS);
  });

  test("a follower reads its clock FLIGHT_MS after the leader's radio had the heartbeat", async () => {
    const flightsMs = [];
    const errorsMs = [];
    await beats((leader, follower) => {
      let givenMs;
      leader.on("advertising", (packet) => {
        if (packet?.kind() !== "heartbeat" || isMarked(packet.bytes)) return;
        givenMs = leader.world.nowMs;
        errorsMs.push(follower.election.now() - leader.election.now());
      });
      follower.on("wake", ({ trigger, args, calls }) => {
        if (trigger !== "heartbeat" || isMarked(args[0].data)) return;
        flightsMs.push(calls.find(({ name }) => name === "getTime").atMs - givenMs);
      });
    });
    expect(flightsMs.length).toBeGreaterThan(80);
    expectNear(mean(flightsMs), timing.FLIGHT_MS);
    expectNear(mean(errorsMs), 0);
  });

  test("the most mail fits before the next hop's heartbeat, with no gap of NEXT_PACKET_MS", async () => {
    const most = timing.mailPackets(build.hops ?? 1);
    const { world, leader } = await settledFleet(alike(most + 1, build));
    const air = recordAir([leader]);
    leader.run(`election.publish([1, 2, 3, 4, 5, 6, 7, 8]);
      election.members().forEach(m => election.send(m.address, [1, 2, 3, 4, 5, 6, 7, 8]))`);
    until(world, 2 * PERIOD_MS, () => air.at(-1)?.kind === "message");
    world.runFor(1000);
    const isMail = ({ kind }) => kind !== "heartbeat";
    // It follows the heartbeat's two copies.
    const burst = air.slice(air.findIndex(isMail) - 2, air.findLastIndex(isMail) + 1);
    const mail = burst.filter(isMail);
    expect(new Set(mail.map(({ bytes }) => bytes.join())).size).toBe(most);
    expect(burst.at(-1).atMs - burst[0].atMs).toBeLessThan(timing.HOP_MS);
    // A child that misses one copy still waits for the next.
    const gapsMs = burst.slice(2).map(({ atMs }, index) => atMs - burst[index].atMs);
    expect(Math.max(...gapsMs)).toBeLessThan(timing.NEXT_PACKET_MS);
  });

  test("both copies of the first packet of a child's turn fall within its parent's window", async () => {
    // With its size known the leader rests. A look that ended just then would hold the window up.
    const { world, leader, followers } = await settledFleet(alike(2, { ...build, size: 2 }));
    let isListening = false;
    leader.on("listening", (isOn) => (isListening = isOn));
    const turns = [];
    let lastMs = 0;
    followers[0].on("sent", (packet) => {
      if (packet.kind() !== "report" && packet.kind() !== "hello") return;
      if (world.nowMs > lastMs + PERIOD_MS / 2) turns.push([]);
      turns.at(-1).push(isListening);
      lastMs = world.nowMs;
    });
    followers[0].run("setInterval(() => election.report([1, 2, 3, 4, 5, 6, 7, 8]), 20000)");
    world.runFor(100 * COLLECTION_MS);
    expect(turns.length).toBeGreaterThanOrEqual(99);
    expect(turns.filter(([first, second]) => !first || !second)).toEqual([]);
  });
});

test("a packet has left after SENT_MS", async () => {
  const { world } = await boardsWith([]);
  expect(world.model.startDelayMaxMs).toBeLessThan(timing.SENT_MS);
});
