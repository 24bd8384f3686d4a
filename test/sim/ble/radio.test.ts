// A virtual board's radio is as strict as a real one.

import { describe, expect, test } from "vitest";
import { Advertisement } from "../../../sim/ble/advertisement.ts";
import { bareBoards } from "../../virtual-fleet.ts";

const PACKET = "[4, 0xff, 0x90, 0x05, 7]";
const packet = new Advertisement([4, 0xff, 0x90, 0x05, 7]);
const LISTEN = "NRF.setScan(report => print(report.manufacturerData[0]))";

function sentTimes(board) {
  const times = [];
  board.on("sent", () => times.push(board.world.nowMs));
  return times;
}

describe("advertising", () => {
  test("starts 3–13 ms after wake, and repeats at the interval plus 0–10 ms", () => {
    const { world, boards } = bareBoards(100);
    const times = boards.map(sentTimes);
    for (const board of boards) {
      board.advertiser.setAdvertising(packet.bytes, { interval: 100 });
      board.advertiser.wake();
    }
    world.runFor(150);
    const range = (values) => [Math.floor(Math.min(...values)), Math.ceil(Math.max(...values))];
    expect(range(times.map(([first]) => first))).toEqual([3, 13]);
    expect(range(times.map(([first, second]) => second - first))).toEqual([100, 110]);
  });

  test("only stores its data while asleep", () => {
    const { world, boards } = bareBoards(1);
    const times = sentTimes(boards[0]);
    boards[0].run(`NRF.setAdvertising(${PACKET}, {})`);
    world.runFor(1000);
    expect(times).toEqual([]);
  });

  test.each([
    ["PUCKJS", PACKET, "{ connectable: false, interval: 99 }", "INVALID_PARAM"],
    ["JOLTJS", PACKET, "{ connectable: false, interval: 20 }", undefined],
    ["PUCKJS", PACKET, "{ connectable: true, scannable: false }", "INVALID_PARAM"],
    ["PUCKJS", "[31, 0xff].concat(new Array(30).fill(0))", "{}", "DATA_SIZE"],
    ["PUCKJS", "[9, 0xff, 1]", "{}", "DATA_SIZE"],
  ])("on %s with %s and %s fails with %s", (board, data, options, error) => {
    const { world, boards } = bareBoards(1, { board });
    boards[0].run(`NRF.setAdvertising(${data}, ${options}); NRF.wake()`);
    world.runFor(100);
    expect(boards[0].errors.map(({ message }) => /\((\w+)\)/.exec(message)[1])[0]).toBe(error);
    expect(boards[0].advertiser.onAir === undefined).toBe(error !== undefined);
  });

  test("after a failed start stays silent until it has slept", () => {
    const { advertiser } = bareBoards(1).boards[0];
    advertiser.failingStarts = 1;
    expect(() => advertiser.wake()).toThrow("BUSY");
    advertiser.wake();
    expect(advertiser.onAir).toBeUndefined();
    advertiser.sleep();
    advertiser.wake();
    expect(advertiser.connectable).toBe(true);
  });

  test("stops for a visitor unless whenConnected is set, and sleep drops the visitor", () => {
    const { advertiser } = bareBoards(1).boards[0];
    expect(advertiser.connect()).toBe(false);
    advertiser.wake();
    expect(advertiser.connect()).toBe(true);
    expect(advertiser.onAir).toBeUndefined();
    advertiser.setAdvertising(packet.bytes, { whenConnected: true });
    expect(advertiser.onAir.connectable).toBe(false);
    advertiser.sleep();
    expect(advertiser.visited).toBe(false);
  });
});

describe("a scan", () => {
  function listener(options, code = LISTEN) {
    const { world, boards } = bareBoards(1, options);
    boards[0].run(code);
    world.runFor(10);
    const at = (metres) => ({ ...boards[0].antenna, xMetres: boards[0].antenna.xMetres + metres });
    const send = (afterMs, from, advertisement = packet) =>
      world.at(world.nowMs + afterMs, () => world.air.transmit(from, advertisement));
    return { world, board: boards[0], at, send };
  }

  test.each([
    ["equal packets that overlap destroy each other", 3, 0.3, 0],
    ["one that is 6 dB stronger survives", 5.3, 0.3, 1],
    ["one that is 5 dB stronger does not", 4.75, 0.3, 0],
    ["packets that do not overlap both arrive", 3, 0.4, 2],
  ])("%s", (_, metres, laterMs, heard) => {
    const { world, board, at, send } = listener({ model: { fadingDb: 0 } });
    send(0, at(3));
    send(laterMs, at(metres));
    world.runFor(50);
    expect(board.printed).toHaveLength(heard);
  });

  test("hears each event once, on whichever channel it is, less the loss", () => {
    const { world, board, at, send } = listener({ model: { loss: 0.3 } });
    for (let i = 0; i < 2000; i++) send(i * 17, at(1));
    world.runFor(40_000);
    expect(board.printed.length / 2000).toBeCloseTo(0.7, 1);
  });

  test("is deaf while its own board sends", () => {
    const { world, board, at, send } = listener();
    board.on("sent", () => send(0.5, at(1)));
    board.advertiser.wake();
    world.runFor(50);
    expect(board.printed).toEqual([]);
  });

  test.each([
    ["PUCKJS", 22],
    ["JOLTJS", 44],
  ])("on a busy %s queues %d full reports, and drops the newest", (id, room) => {
    const { world, board, at, send } = listener({ board: id });
    board.cpu.block(80);
    for (let i = 0; i < 50; i++) {
      send(1 + i, at(1), new Advertisement([30, 0xff, 0x90, 0x05, i, ...new Array(26).fill(0)]));
    }
    world.runFor(1000);
    expect(board.printed).toEqual(Array.from({ length: room }, (_, i) => String(i)));
  });

  test("can call back after the next timer has stopped it", () => {
    const code = `${LISTEN}; setTimeout(() => { NRF.setScan(); print("stopped") }, 20)`;
    const { world, board, at, send } = listener({}, code);
    board.cpu.block(30);
    send(5, at(1));
    world.runFor(100);
    expect(board.printed).toEqual(["stopped", "7"]);
  });

  test.each([
    ["{ manufacturerData: { 0x0590: { dataPrefix: [9] } } }", 1],
    ["{ manufacturerData: { 0x004c: {} } }", 0],
    ["{ serviceData: { e1ec: {} } }", 0],
    ["{ namePrefix: 'P' }", 0],
  ])("filtered by %s passes %d", (filter, passed) => {
    const { world, board, at, send } = listener({}, `NRF.setScan(print, { filters: [${filter}] })`);
    send(0, at(1));
    world.runFor(50);
    expect(board.printed).toHaveLength(passed);
  });
});
