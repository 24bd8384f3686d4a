// Finding ways to boards beyond the computer's range.

import { expect, test } from "vitest";
import { discoverBoards } from "../../../boards/fleet/discover.ts";
import { followLogs } from "../../../boards/fleet/logs.ts";
import { CARRIER_VARIABLES } from "../../../bundler/room.ts";
import { consoleOf } from "../../../sim/console/console.ts";
import { KEY } from "../../sample-key.ts";
import { addressOf } from "../console/adapter.ts";
import { elapse, useRigs } from "../fleet/rig.ts";
import { house, leftovers, sixTimesSeven, TINY } from "./rig.ts";

useRigs();

test("the tenth empty board of a chain answers, and the others keep nothing", async () => {
  const { visit, boards } = house(10);
  expect(await visit(sixTimesSeven, ["b10"])).toEqual([[42, "b1 b2 b3 b4 b5 b6 b7 b8 b9"]]);
  await elapse(100);
  expect(leftovers(boards)).toEqual([]);
  expect(boards.flatMap(({ errors, storage }) => [...errors, ...storage.list()])).toEqual([]);
});

test("any bytes cross in both directions, and a long answer is whole on a slow wire", async () => {
  const text = 'a "quoted" \\ \' } ] /* \x10\x03\xff\x82\n'.repeat(20);
  const job = async (console) => {
    await console.send(Buffer.from(text, "latin1"), (data) => `void(global.text=${data})`);
    return [
      (await console.fetch("text")).toString("latin1"),
      await console.evaluate('"x".repeat(2500)'),
    ];
  };
  expect(await house(3).visit(job, ["b3"])).toEqual([[[text, "x".repeat(2500)], "b1 b2"]]);
});

test("a weak diagonal is passed over for two good links, and used when there is no other way", async () => {
  const { visit, boards, desk } = house(4, { layout: "grid" });
  expect(await visit(sixTimesSeven, ["b4"])).toEqual([[42, expect.stringMatching(/^b1 b[23]$/)]]);
  desk.act(() => boards.slice(1, 3).map((board) => board.powerOff()));
  expect(await visit(sixTimesSeven, ["b4"])).toEqual([[42, "b1"]]);
});

test("each board is visited after all that are reached through it", async () => {
  const order = [];
  const results = await house(6, { layout: "grid" }).visit(
    async (_, { board }) => void order.push(board.name),
  );
  expect(order).toHaveLength(6);
  expect(Math.max(...results.map(([, via]) => via.split(" ").length))).toBeGreaterThan(1);
  for (const [index, [, via]] of results.entries()) {
    const before = order.slice(0, order.indexOf(`b${index + 1}`));
    expect(before.filter((name) => via.split(" ").includes(name))).toEqual([]);
  }
});

test("the next command remembers who hears whom, and finds another way if that has changed", async () => {
  const made = house(6);
  const { visit, boards, desk, floor, records } = made;
  await visit(sixTimesSeven, ["b6"]);
  const firstMs = made.tookMs;
  expect(await visit(sixTimesSeven, ["b6"])).toEqual([[42, "b1 b2 b3 b4 b5"]]);
  expect(made.tookMs).toBeLessThan(firstMs - 10_000);

  const [second, fifth] = [boards[1], boards[4]].map(({ antenna }) => ({ ...antenna }));
  desk.act(() => {
    floor.place(boards[1], fifth);
    floor.place(boards[4], second);
  });
  expect(await visit(sixTimesSeven, ["b6"])).toEqual([[42, "b1 b5 b3 b4 b2"]]);
  records.noteWays('{"ids":{"ble://x":"\\");reset(true)//"},"links":[');
  expect(await visit(sixTimesSeven, ["b6"])).toEqual([[42, "b1 b5 b3 b4 b2"]]);
});

test("boards that cannot be reached are named, with the nearest that could", async () => {
  const { visit, boards, desk } = house(4);
  desk.act(() => boards[2].powerOff());
  const lost = [expect.stringMatching(/no board hears it\. The search got as far as b2\./), ""];
  expect(await visit(sixTimesSeven)).toEqual([[42, ""], [42, "b1"], lost, lost]);
});

test("a board that is heard but takes no connection is named, with the one that hears it", async () => {
  const { visit, boards, desk } = house(3);
  desk.act(() => boards[2].run("NRF.setAdvertising({}, { connectable: false, scannable: false })"));
  const [[message]] = await visit(sixTimesSeven, ["b3"]);
  expect(message).toMatch(/nearest board that can is b2, which has heard it but cannot connect/);
});

/** Leaves each of these boards about so many free variables. */
function fill({ desk }, boards, free) {
  for (const board of boards) {
    board.storage.write(".bootcde", `var table = [${Array(2488 - free).fill(0)}];`);
    desk.act(() => board.reboot());
  }
}

test("boards with little memory carry the longest request, one short frame at a time", async () => {
  const made = house(6);
  const { visit, boards, flash, fleet } = made;
  // The last has a lock, which waits only so long for a login.
  const secrets = { passwords: { current: "open sesame" }, keys: { current: KEY } };
  await flash({ ...secrets, build: TINY, boards: fleet.boards.slice(-1) });
  fill(made, boards.slice(0, -1).toSpliced(2, 1), CARRIER_VARIABLES.tight + 10);
  const text = "(%)".repeat(260);
  const job = (console) => console.evaluate(`"${text}"`);
  let mostFrames = 0;
  boards[0].wire.toBoard = (lines) => {
    mostFrames = Math.max(mostFrames, lines.split("electChain('").length - 1);
    return lines;
  };
  expect(await visit(job, ["b6"], secrets)).toEqual([[text, "b1 b2 b3 b4 b5"]]);
  expect(mostFrames).toBe(1);
  expect(made.notes.join()).not.toContain("trying again");
  await elapse(100);
  expect(leftovers(boards)).toEqual([]);
  expect(boards.flatMap(({ errors }) => errors)).toEqual([]);
});

test("a board that is short of memory carries nothing, and can still be visited", async () => {
  const made = house(3);
  fill(made, [made.boards[1]], 250);
  expect(await made.visit(sixTimesSeven, ["b2", "b3"])).toEqual([
    [42, "b1"],
    [expect.stringMatching(/b2 cannot pass anything on\. It has 2\d\d variables free/), ""],
  ]);
});

test("a computer with Bluetooth goes on from the boards in its range, also to one listed by name", async () => {
  const { visit, fleet, boards } = house(4, { wired: 0 });
  fleet.boards[3].port = `ble://${boards[3].advertiser.defaultName}`;
  const results = await visit(sixTimesSeven);
  expect(results.map(([, via]) => via)).toEqual(["", "", "b2", "b2 b3"]);
  expect(results.map(([value]) => value)).toEqual([42, 42, 42, 42]);
});

test("a carrier's own scan gets its reports during a search, and goes on afterwards", async () => {
  const { visit, boards, desk } = house(3);
  const [first, second] = boards;
  const filters = `[{ id: "${first.antenna.address}" }]`;
  desk.act(() =>
    second.run(`var seen = []; NRF.setScan((d) => seen.push(d.id), { filters: ${filters} })`),
  );
  let longestMs = 0;
  let sinceMs = 0;
  second.on("wake", () => {
    if (second.globals.seen?.length) [sinceMs, second.globals.seen.length] = [desk.world.nowMs, 0];
    longestMs = Math.max(longestMs, desk.world.nowMs - sinceMs);
  });
  expect(await visit(sixTimesSeven, ["b3"])).toEqual([[42, "b1 b2"]]);
  await elapse(5000);
  expect(desk.world.nowMs - sinceMs).toBeLessThan(3000);
  expect(longestMs).toBeLessThan(3000);
});

test.for(["2v29", "2v26"])(
  "logs hears a whole house at once on %s, and a board that comes back",
  async (version) => {
    const { run, boards, desk } = house(4, { layout: "grid", spec: { espruinoVersion: version } });
    const stop = new AbortController();
    const heard = [];
    const contacts = [];
    const allSay = async (word, afterMs) => {
      await new Promise((resolve) => setTimeout(resolve, afterMs));
      desk.act(() => boards.map((board) => board.run(`print("${word}")`)));
    };
    await run(
      async (access) => {
        const following = followLogs(
          access,
          ({ board, text }) => heard.push(`${board.name} ${text}`),
          {
            onContact: ({ board, event }) => contacts.push(`${board.name} ${event}`),
          },
        );
        await allSay("one", 90_000);
        await allSay("two", 1000);
        desk.act(() => boards[3].reboot());
        await allSay("three", 60_000);
        setTimeout(() => stop.abort(), 1000);
        await following;
      },
      { signal: stop.signal },
    );
    const expected = boards.flatMap(({ name }) =>
      ["one", "three"].map((word) => `${name} ${word}`),
    );
    expect(heard).toEqual(expect.arrayContaining(expected));
    expect(contacts).toEqual(expect.arrayContaining(["b4 lost", "b4 found"]));
    await elapse(100);
    expect(leftovers(boards)).toEqual([]);
    expect(consoleOf(boards[0]).device).toBe("Serial1");
  },
);

test("init searches through a wired board", async () => {
  const { run, fleet, boards } = house(4);
  fleet.boards.length = 1;
  const { found, skipped } = await run((access) =>
    discoverBoards(access, { listSerial: async () => [] }),
  );
  expect(skipped).toEqual([]);
  expect(found.map(({ board }) => board.port)).toEqual(
    boards.slice(1).map((board) => `ble://${addressOf(board)}`),
  );
});
