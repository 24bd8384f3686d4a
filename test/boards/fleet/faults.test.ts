// Faults that users of other flashing tools have met. Power cuts have a file of their own.

import { describe, expect, test } from "vitest";
import { agreedLeader } from "../../../sim/ble/world.ts";
import { NO_NOBLE } from "../console/adapter.ts";
import { elapse, filesOf, firmwareOf, many, ROOMY, rig, runningFile, useRigs } from "./rig.ts";

useRigs();

const FLOOD = { build: { protocol: "flood" } };
const isChunk = (text) => /\.write\("elect-\w+\.fw"/.test(text);

/** Applies `fault` to the n-th chunk of an upload. */
function onChunk(n, fault) {
  let chunks = 0;
  return (text) => (isChunk(text) && ++chunks === n ? fault(text) : text);
}

test("one port of five is missing: four are flashed, and the fifth is given up", async () => {
  const { boards, flash } = rig(many(5));
  boards[2].wire.unplugged = true;
  expect(await flash()).toEqual(many(5, "flashed").with(2, "There is no such port."));
  await elapse(5000);
  expect(agreedLeader(boards.toSpliced(2, 1))).toBeDefined();
});

describe("a dead port is given up within 30 s, with a hint at the baud rate", () => {
  test.each([
    ["silent", () => "", /silent.*baud rate/],
    ["garbled", (text) => "\xf8\0\x80".repeat(text.length), /garbled.*baud rate/],
  ])("%s", async (_, toHost, hint) => {
    const desk = rig();
    desk.board.wire.toHost = toHost;
    expect((await desk.flash())[0]).toMatch(hint);
    expect(desk.tookMs).toBeLessThan(30_000);
    expect(filesOf(desk.board)).toEqual({});
  });

  test("dead from the middle of an upload", async () => {
    const { board, desk, flash } = rig();
    let diedAtMs = 0;
    board.wire.toBoard = onChunk(5, () => {
      diedAtMs = Date.now();
      desk.act(() => board.powerOff());
      return "";
    });
    expect((await flash())[0]).toMatch(/silent/);
    expect(Date.now() - diedAtMs).toBeLessThan(30_000);
  });
});

test("the board drops bytes beyond its buffer: none is lost, though it is often busy", async () => {
  const { board, desk, flash } = rig([{ baud: 115_200 }]);
  board.wire.toBoard = (text) => {
    if (isChunk(text)) desk.act(() => board.cpu.block(500));
    return text;
  };
  expect(await flash()).toEqual(["flashed"]);
  expect(board.console.droppedBytes).toBe(0);
});

test("a wire that loses the end of long lines gets shorter ones", async () => {
  const { board, flash } = rig();
  board.wire.toBoard = (text) => text.slice(0, 512);
  expect(await flash()).toEqual(["flashed"]);
});

test("a byte that the wire changed is caught by the CRC, and sent again", async () => {
  const { board, flash, notes } = rig();
  board.wire.toBoard = onChunk(3, (text) => text.replace(/atob\("..../, 'atob("AAAA'));
  expect(await flash()).toEqual(["flashed"]);
  expect(notes.join()).toMatch(/CRC is wrong/);
  expect(runningFile(board)).toBeDefined();
});

test("a wire that always changes a byte fails, and leaves the old program running", async () => {
  const { board, flash } = rig([ROOMY]);
  await flash();
  const old = runningFile(board);
  board.wire.toBoard = (text) => (isChunk(text) ? text.replace(/atob\("..../, 'atob("AAAA') : text);
  expect((await flash(FLOOD))[0]).toMatch(/CRC is wrong/);
  expect(runningFile(board)).toBe(old);
});

test("a link that drops after every third chunk still gets there, and sends none twice", async () => {
  const { board, flash } = rig();
  const offsets = [];
  board.wire.toBoard = (text) => {
    if (!isChunk(text)) return text;
    if (offsets.push(/,(\d+),\d+\)/.exec(text)[1]) % 3 === 0) queueMicrotask(board.wire.pullOut);
    return text;
  };
  expect(await flash()).toEqual(["flashed"]);
  expect(offsets).toEqual([...new Set(offsets)]);
});

test("the board is deaf for 2 s after reset(): nothing is lost, and nothing is tried again", async () => {
  const { board, flash, notes } = rig();
  board.console.deafAfterResetMs = 2000;
  expect(await flash({ passwords: { current: "sesame" } })).toEqual(["flashed"]);
  expect(notes).toEqual([]);
});

describe("Storage is nearly full", () => {
  /** Runs the firmware, with a user's log that leaves room for this many more copies of it. */
  async function crowded(copies) {
    const desk = rig([copies > 1 ? ROOMY : {}]);
    await desk.flash();
    const { storage } = desk.board;
    const room = Math.round(copies * firmwareOf(desk.board).length);
    storage.write("log", "x".repeat(storage.getStats().freeBytes - room - 32));
    return { ...desk, log: storage.read("log") };
  }

  test.each([1.5, 0.3])(
    "with room for %s more programs, it compacts with none running",
    async (copies) => {
      const { board, flash, log } = await crowded(copies);
      const running = [];
      board.storage.onCompact = () => running.push(board.election);
      expect(await flash(FLOOD)).toEqual(["flashed"]);
      expect(await flash()).toEqual(["flashed"]);
      expect(running.length).toBeGreaterThan(0);
      expect(running.filter(Boolean)).toEqual([]);
      expect(board.storage.read("log")).toBe(log);
    },
  );

  describe.skipIf(NO_NOBLE)("on a Bangle.js 2", () => {
    /** Its 8 MB are filled with what has been erased. */
    function watch() {
      const desk = rig([{ profile: "BANGLEJS2", wired: false }]);
      const { storage } = desk.board;
      storage.write("track", "x".repeat(storage.getStats().freeBytes - 1000));
      storage.erase("track");
      return desk;
    }

    test("it waits for the minutes that compacting takes", async () => {
      const desk = watch();
      expect([await desk.flash(), desk.notes]).toEqual([["flashed"], []]);
      expect(desk.tookMs).toBeGreaterThan(90_000);
    });

    test("it names a battery that is too low to compact on", async () => {
      const { board, flash } = watch();
      board.sensors.set("battery", 9);
      expect(await flash()).toEqual([expect.stringMatching(/10% of battery. Charge it/)]);
    });

    test("it waits while the watch joins its boot files anew", async () => {
      const { board, flash, notes } = rig([{ profile: "BANGLEJS2", wired: false }]);
      const onProgress = (_, step) =>
        step === "restarting" && board.once("boot", () => board.cpu.block(20_000));
      expect([await flash({ onProgress }), notes]).toEqual([["flashed"], []]);
    });
  });

  test("a flash that leaves only 100 bytes free is not refused", async () => {
    const { boards, fleet, flash } = rig(many(2));
    await flash({ boards: fleet.boards.slice(0, 1) });
    const { freeBytes } = boards[0].storage.getStats();
    boards[1].storage.write("log", "x".repeat(freeBytes - 32 - 100));
    expect(await flash({ boards: fleet.boards.slice(1) })).toEqual(["flashed"]);
    expect(boards[1].storage.getStats().freeBytes).toBe(100);
  });

  test("with no room at all, it refuses before it erases or stops anything", async () => {
    const { board, flash } = await crowded(0.01);
    const [files, { id }] = [filesOf(board), board.election.status()];
    expect((await flash({ build: { minify: false } }))[0]).toMatch(/too full.*needs \d+ bytes/);
    expect(filesOf(board)).toEqual(files);
    expect(board.election.status().id).toBe(id);
  });
});

test("boards run different Espruino versions: one that is too old is left as it was", async () => {
  const versions = ["2v26", "2v29.12", "2v25.99", "2v9"];
  const { boards, flash } = rig(versions.map((espruinoVersion) => ({ espruinoVersion })));
  const tooOld = expect.stringMatching(/is too old. Update the board to 2v26 .*Firmware\+Update/);
  expect(await flash()).toEqual(["flashed", "flashed", tooOld, tooOld]);
  expect(boards.slice(2).map(({ storage }) => storage.writes)).toEqual([0, 0]);
  await elapse(5000);
  expect(agreedLeader(boards.slice(0, 2))).toBeDefined();
});

describe.skipIf(NO_NOBLE)("over BLE", () => {
  const BLE = { wired: false };

  /** Has the board busy as the n-th chunk begins, so that its buffer fills and it sends XOFF. */
  function stallAtChunk(desk, n) {
    let chunks = 0;
    return (_, step) => {
      if (step === "uploading" && ++chunks === n) desk.desk.act(() => desk.board.cpu.block(1000));
    };
  }

  test("XOFF holds the rest of a line back until XON", async () => {
    const desk = rig([BLE]);
    const write = desk.adapter.write.bind(desk.adapter);
    let sentWhileBusy = 0;
    desk.adapter.write = (...args) => {
      if (desk.board.cpu.busy) sentWhileBusy += args[3].length;
      else if (sentWhileBusy < 300) sentWhileBusy = 0;
      write(...args);
    };
    expect(await desk.flash({ onProgress: stallAtChunk(desk, 3) })).toEqual(["flashed"]);
    expect(desk.notes).toEqual([]);
    // The board sends XOFF at 384 bytes, and the line has over 600.
    expect(sentWhileBusy).toBeGreaterThan(380);
    expect(sentWhileBusy).toBeLessThan(500);
  });

  test("XOFF is never released: it times out, reconnects and finishes", async () => {
    const desk = rig([BLE]);
    desk.adapter.lostXons = 1;
    expect(await desk.flash({ onProgress: stallAtChunk(desk, 3) })).toEqual(["flashed"]);
    expect(desk.adapter.lostXons).toBe(0);
    expect(desk.adapter.visits).toHaveLength(2);
  });

  test("the boards' radios are asleep: they are reached through the leader", async () => {
    const { boards, adapter, flash } = rig(many(4, BLE));
    const passwords = { current: "sesame" };
    await flash({ passwords });
    await elapse(90_000);
    const leader = agreedLeader(boards);
    expect(boards.filter(({ advertiser }) => advertiser.connectable)).toEqual([leader]);
    adapter.visits = [];
    expect(await flash({ ...FLOOD, passwords })).toEqual(many(4, "flashed"));
    expect(adapter.visits[0]).toBe(leader);
  });

  test("the link drops as the radio sleeps, and the upload goes on once it wakes", async () => {
    const { board, desk, adapter, flash } = rig([BLE]);
    const nap = (_, step, done) => {
      if (step !== "uploading" || done < 0.5 || adapter.visits.length > 1) return;
      desk.act(() => board.run("NRF.sleep(); setTimeout(() => NRF.wake(), 4000)"));
    };
    expect(await flash({ onProgress: nap })).toEqual(["flashed"]);
    expect(adapter.visits).toHaveLength(2);
  });

  test("a board that is gone is given up within 100 s, in which the others listen for it, and its sleeping fleet is flashed", async () => {
    const desk = rig(many(3, BLE));
    await desk.flash();
    await elapse(90_000);
    const gone = desk.boards.findIndex((board) => board.status.role === "follower");
    desk.desk.act(() => desk.boards[gone].powerOff());
    expect(await desk.flash()).toEqual(
      many(3, "up to date").with(gone, expect.stringMatching(/no board hears it.*button/)),
    );
    expect(desk.tookMs).toBeLessThan(100_000);
  });

  test.each([
    ["unsupported", /no Bluetooth adapter.*serial port/],
    ["poweredOff", /Bluetooth is off. Turn it on/],
    ["unauthorized", /No permission to use Bluetooth. (Run|Allow)/],
  ])("the host's Bluetooth is %s: a wired board reaches the rest", async (state, cure) => {
    const { adapter, fleet, run } = rig([{}, BLE]);
    adapter.state = state;
    const visit = async () =>
      (await run((access) => access.visitAll((console) => console.evaluate("1")))).map(
        (outcome) => outcome.value ?? outcome.error.message,
      );
    expect(await visit()).toEqual([1, 1]);
    fleet.boards.shift();
    expect(await visit()).toEqual([expect.stringMatching(cure)]);
  });

  test("the adapter holds five connections, and the fleet has twelve boards: they queue", async () => {
    const { boards, adapter, flash } = rig(many(12, BLE));
    expect(await flash()).toEqual(many(12, "flashed"));
    await elapse(90_000);
    expect(await flash(FLOOD)).toEqual(many(12, "flashed"));
    expect(adapter.mostConnections).toBe(5);
    await elapse(20_000);
    expect(agreedLeader(boards)).toBeDefined();
  });
});

test("the host has no Bluetooth package: it is not loaded for wires, and named for BLE", async () => {
  let loads = 0;
  const loadNoble = () => Promise.reject(new Error(`Cannot find package ${loads++}`));
  const { fleet, flash } = rig([{}, { wired: false }]);
  expect(await flash({ loadNoble, boards: [fleet.boards[0]] })).toEqual(["flashed"]);
  expect(loads).toBe(0);
  fleet.boards.shift();
  expect(await flash({ loadNoble })).toEqual([
    expect.stringContaining("npm install @stoprocent/noble"),
  ]);
});
