// The program that passes bytes on, run by the real interpreter. Its radio is made of sockets.

import { once } from "node:events";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { BoardConsole, ERASE_LINE } from "../../../boards/console/console.ts";
import { openTcp } from "../../../boards/console/tcp.ts";
import { FleetAccess } from "../../../boards/fleet/access.ts";
import { flashFleet } from "../../../boards/fleet/flash.ts";
import { NO_INTERPRETER, startInterpreter } from "../../interpreter.ts";
import { desktopBoard } from "../fleet/desktop.ts";

/**
 * A board that hears one neighbour, and connects to it with a real radio's limits. Its console is on a
 * socket too: while the interpreter polls one, its thread for standard input corrupts the input queue.
 */
const carrier = (ownPort, id, port) => `
  var busy, scanning, net = require("net");
  function task(work) {
    if (busy) throw new Error("BLE task is already in progress");
    busy = true;
    return new Promise((resolve) => setTimeout(() => { busy = false; resolve(work()) }, 1));
  }
  var NRF = Object.create({ setScan(callback) {
    global["#onblescan"] = callback;
    if (scanning) clearInterval(scanning);
    scanning = callback && setInterval(() => global["#onblescan"]({ id: "${id} random", rssi: -70, services: ["6e400001"] }), 300);
  } });
  NRF.connect = (wanted) => new Promise((resolve, reject) => {
    if (wanted != "${id} random") return reject("Connection Timeout");
    var socket = net.connect({ host: "127.0.0.1", port: ${port} }, () => resolve(gatt));
    var output = { uuid: "6e400003", startNotifications: () => task(() => {}) };
    var input = { uuid: "6e400002", writeValue: (data) => task(() => data.length > 50 || socket.write(data)) };
    var service = { getCharacteristic: (uuid) => task(() => uuid[7] == 3 ? output : input) };
    input.service = service;
    var gatt = {
      device: {},
      disconnect: () => task(() => socket.end()),
      getPrimaryService: () => task(() => service),
    };
    socket.on("data", (data) => {
      for (var at = 0; at < data.length; at += 50) {
        var value = new DataView(E.toUint8Array(data.substr(at, 50)).buffer);
        output.emit("characteristicvaluechanged", { target: { value: value } });
      }
    });
  });
  var wire = net.connect({ host: "127.0.0.1", port: ${ownPort} }, () => LoopbackA.setConsole(true));
  wire.on("data", (data) => LoopbackB.write(data));
  LoopbackB.on("data", (data) => wire.write(data));`;

async function listening(onSocket) {
  const server = createServer({ noDelay: true }, onSocket);
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server;
}

let visitors = 0;

/** Gives the port of its console. The interpreter dials out, since its own servers are open to all. */
async function startCarrier(id, port) {
  const inner = await listening();
  const files = { "board.js": carrier(inner.address().port, id, port) };
  onTestFinished(startInterpreter({ args: ["board.js"], files }).stop);
  const [wire] = await once(inner, "connection");
  let visitor;
  wire.on("error", () => {}).on("data", (bytes) => visitor?.write(bytes));
  const outer = await listening((socket) => {
    visitor = socket.on("error", () => {}).on("data", (bytes) => wire.write(bytes));
    visitors++;
    socket.on("close", () => {
      // As Espruino does when a visitor leaves, perhaps in the middle of a line.
      wire.write(`${ERASE_LINE}\x10NRF.emit("disconnect")\n`);
      visitors--;
    });
  });
  return outer.address().port;
}

async function ask(port, expression) {
  const dial = (listener) => openTcp({ host: "127.0.0.1", port }, 20_000, listener);
  const console = await BoardConsole.open(dial);
  return console.evaluate(expression).finally(() => console.close());
}

describe.skipIf(NO_INTERPRETER)("on the real interpreter", () => {
  test("two boards carry a flash and odd bytes to a third, and keep nothing", async () => {
    const [secondId, thirdId] = ["c0:00:00:00:00:02", "c0:00:00:00:00:03"];
    const third = await desktopBoard();
    onTestFinished(third.stop);
    const second = await startCarrier(thirdId, third.port.split(":")[2]);
    const first = await startCarrier(secondId, second);
    const USAGE = "process.memory().usage";
    const before = await ask(second, USAGE);
    const boards = [`tcp://127.0.0.1:${first}`, `ble://${secondId}`, `ble://${thirdId}`].map(
      (port, index) => ({ name: `b${index + 1}`, port }),
    );
    const fleet = { name: "desk", virtual: true, secure: false, boards };
    const access = new FleetAccess(fleet, { passwords: {}, keys: {} });

    const text = 'a "quoted" \\ é } ] /* \x10\n'.repeat(8);
    const job = async (console) => [
      await console.evaluate(JSON.stringify(text)),
      await console.evaluate('"0123456789".repeat(80)'),
    ];
    const [[flashed], [asked]] = [
      await flashFleet(access, {
        boards: [boards[2]],
        build: { entry: "test/boards/fleet/tiny.ts" },
      }),
      await access.visitAll(job, [boards[2]]),
    ];
    expect(flashed.error ?? flashed.value.result).toBe("flashed");
    expect(asked.value).toEqual([text, "0123456789".repeat(80)]);
    expect(access.chains.via(boards[2])).toEqual(["b1", "b2"]);

    await expect.poll(() => visitors, { timeout: 10_000 }).toBe(0);
    const [after, names] = await ask(second, `[${USAGE},Object.keys(global)]`);
    expect(after - before).toBeLessThan(100);
    expect(names.filter((name) => name.startsWith("elect"))).toEqual([]);
  });
});
