// What goes from the leader to its members, and what it knows of them.

import { describe, expect, test } from "vitest";
import {
  alike,
  ask,
  COLLECTION_MS,
  MINUTE_MS,
  numbered,
  PERIOD_MS,
  passes,
  range,
  settledFleet,
  until,
} from "./fleet.ts";

const send = (from, to, bytes) => ask(from, `election.send("${to.address}", [${bytes}])`);

describe("send", () => {
  test("reaches that member alone within two periods, and the leader is told", async () => {
    const { world, boards, leader, followers } = await settledFleet(alike(3));
    const bytes = [255, 0, 1, 2, 3, 4, 5, 6];
    expect(send(leader, followers[1], bytes)).toBe(true);
    until(world, 2 * PERIOD_MS, () => followers[1].messages.length);
    world.runFor(3 * COLLECTION_MS);
    expect(boards.map(({ messages }) => messages)).toEqual([[], [], [bytes]]);
    expect(leader.sent).toEqual([[followers[1].address, true]]);
  });

  test("keeps the order, and delivers equal messages once each, at 30% loss", async () => {
    const { world, leader, followers } = await settledFleet(alike(2), { model: { loss: 0.3 } });
    const messages = [[1], [1], [], [2], [1]];
    for (const bytes of messages) send(leader, followers[0], bytes);
    world.runFor(10 * COLLECTION_MS);
    expect(followers[0].messages).toEqual(messages);
    expect(leader.sent).toEqual(messages.map(() => [followers[0].address, true]));
  });

  test("delivers once although the receipts are lost for a while", async () => {
    const { world, leader, followers } = await settledFleet(alike(2));
    const [member] = followers;
    world.air.setLinkLoss(member.antenna, leader.antenna, 1);
    send(leader, member, [1]);
    world.runFor(2 * COLLECTION_MS);
    expect([member.messages, leader.sent]).toEqual([[[1]], []]);
    world.air.setLinkLoss(member.antenna, leader.antenna, 0);
    world.runFor(2 * COLLECTION_MS);
    expect([member.messages, leader.sent]).toEqual([[[1]], [[member.address, true]]]);
  });

  test("delivers once although the member has had another leader's message meanwhile", async () => {
    const { world, leader, followers } = await settledFleet(alike(3));
    const [member, other] = followers;
    member.run("election.setEligible(false)");
    world.air.setLinkLoss(member.antenna, leader.antenna, 1);
    send(leader, member, [1]);
    until(world, 2 * PERIOD_MS, () => member.messages[0]);
    world.setLossBetween([leader], followers, 1);
    until(
      world,
      2 * MINUTE_MS,
      () => member.status.leader === other.status.id && member.status.number,
    );
    send(other, member, [2]);
    until(world, 2 * PERIOD_MS, () => member.messages[1]);
    other.powerOff();
    world.setLossBetween([leader], followers, 0);
    until(world, 5 * MINUTE_MS, () => leader.sent[0]);
    expect([member.messages, leader.sent]).toEqual([[[1], [2]], [[member.address, true]]]);
  });

  test("reaches the leader itself", async () => {
    const { world, leader } = await settledFleet(alike(2));
    expect(send(leader, leader, [9])).toBe(true);
    world.runFor(100);
    expect([leader.messages, leader.sent]).toEqual([[[9]], [[leader.address, true]]]);
  });

  test("returns false on a follower, for a stranger, and when too many wait", async () => {
    const { world, boards, leader, followers } = await settledFleet(alike(3));
    expect(send(followers[0], followers[1], [1])).toBe(false);
    for (const address of ["c0:ff:ee:00:00:00", "hall", ""])
      expect(send(leader, { address }, [1]), address).toBe(false);
    const accepted = range(1, 40).filter((value) => send(leader, followers[0], [value]));
    expect(accepted.length).toSatisfy((count) => count > 1 && count < 40);
    world.runFor(15 * MINUTE_MS);
    expect(boards.map(({ messages }) => messages.flat())).toEqual([[], accepted, []]);
    expect(leader.sent).toHaveLength(accepted.length);
  });

  test.each([
    ["the member dies", (_, member) => member.powerOff()],
    ["the member reboots", (_, member) => member.reboot()],
    ["the leader stops", (leader) => leader.run("election.stop()")],
  ])("says that it did not arrive if %s first", async (_, fault) => {
    const { world, leader, followers } = await settledFleet(alike(3));
    const [member] = followers;
    send(leader, member, [1]);
    fault(leader, member);
    world.runFor(11 * MINUTE_MS);
    expect([member.messages, leader.sent]).toEqual([[], [[member.address, false]]]);
  });

  test("keeps its promises through loss, failovers and a handover", () =>
    passes(`boards 6
      loss 10%
      expect no message is lost and no message is repeated from now on
      power on all
      expect all are numbered within 3min
      send to all every 50s
      wait 5min
      reboot leader
      wait 5min
      run on leader: election.resign()
      wait 5min
      stop sending to all
      expect no message is waiting within 5min`));
});

describe("published data", () => {
  test("outlives its leader, reaches a board that joins later, and is not told twice", async () => {
    const { world, leader, followers } = await settledFleet(alike(4));
    const [late, ...others] = followers;
    late.powerOff();
    leader.run("election.publish([7, 8])");
    world.runFor(2 * PERIOD_MS);
    leader.powerOff();
    world.runFor(2 * MINUTE_MS);
    late.powerOn();
    world.runFor(3 * MINUTE_MS);
    for (const { data } of [late, ...others]) expect(data).toEqual([[7, 8]]);
  });

  test("is replaced by the next leader's", async () => {
    const { world, leader, followers } = await settledFleet(alike(3));
    leader.run("election.publish([1])");
    world.runFor(2 * PERIOD_MS);
    leader.powerOff();
    world.runFor(2 * PERIOD_MS);
    const heir = numbered(world);
    heir.run("election.publish([2])");
    world.runFor(2 * PERIOD_MS);
    expect(followers.find((board) => board !== heir).data).toEqual([[1], [2]]);
  });

  test("reaches a board that was out of range when it changed", async () => {
    const { world, leader, followers } = await settledFleet(alike(3));
    const [away] = followers;
    away.run("election.setEligible(false)");
    world.setLossBetween([away], world.boards, 1);
    leader.run("election.publish([5])");
    world.runFor(4 * PERIOD_MS);
    world.setLossBetween([away], world.boards, 0);
    world.runFor(4 * MINUTE_MS);
    expect(away.data).toEqual([[5]]);
  });
});

describe("a member", () => {
  const batteries = (leader) => leader.election.members().map(({ battery }) => battery);
  const volts = (boards) =>
    boards.map((board) => expect.closeTo(ask(board, "NRF.getBattery()"), 1));

  test("has its id, number, address and battery", async () => {
    const { boards, leader, followers } = await settledFleet(alike(3));
    const battery = volts(boards);
    expect(leader.election.members()).toEqual(
      boards.map(({ status: { id, number }, address }, index) => ({
        id,
        number,
        address,
        battery: battery[index],
      })),
    );
    expect(followers[0].election.members()).toEqual([]);
  });

  test("tells of its falling battery, whether or not it reports", async () => {
    const { world, boards, leader, followers } = await settledFleet(alike(3));
    followers[0].run("setInterval(() => election.report([]), 30000)");
    const before = batteries(leader);
    for (const [index, board] of boards.entries()) board.batteryPercent = 70 - 20 * index;
    world.runFor(35 * MINUTE_MS);
    expect(batteries(leader)).toEqual(volts(boards));
    for (const [index, now] of batteries(leader).entries()) expect(now).toBeLessThan(before[index]);
  });

  test("that reboots keeps its number, and the leader emits left and joined", () =>
    passes(`boards 4
      power on all
      expect all are numbered within 1min
      wait 3min
      mark
      reboot 1 follower
      expect leader emitted left once and leader emitted joined once within 2min
      expect all are numbered and all kept their numbers within 1min`));

  test("that is not heard gives up its number before the leader drops it, after nine collections", () =>
    passes(`boards 3
      expect numbers are distinct from now on
      power on all
      expect all are numbered within 1min
      wait 3min
      let old = leader
      let unheard = 1 follower
      mark
      fade from unheard to all by 100%
      expect old has 3 members for 3min
      expect unheard has no number within 6min
      expect old has 3 members
      expect old has 2 members and old emitted left once within 4min`));
});
