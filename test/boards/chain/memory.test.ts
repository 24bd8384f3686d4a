// The variables that carrying takes on the real interpreter, counted as a board's.

import { describe, expect, test } from "vitest";
import { boardVariablesIn } from "../../../bench/interpreter/variables.ts";
import * as program from "../../../boards/chain/program.ts";
import { CARRIER_VARIABLES } from "../../../bundler/room.ts";
import { NO_INTERPRETER, runOnInterpreter } from "../../interpreter.ts";

/** Its objects have the fields that targets/nrf5x/bluetooth.c gives them. A write ends when it is let. */
const BOARD = `
  var S = require("Storage"), most = 0, outputs = [], stalled = false, isBusy = false, endWrite, hear = 0, sample, flat;
  function look() {
    var usage = process.memory().usage;
    if (usage <= most) return;
    most = usage;
    print("\\n-- look");
    E.dumpVariables();
    print("-- large 0");
  }
  function task(answer, owner, wanted) {
    var promise = new Promise((resolve) => { setTimeout(settle, 1, resolve, answer, owner, wanted) });
    isBusy = true;
    look();
    return promise;
  }
  function settle(resolve, answer, owner, wanted) { isBusy = true; resolve(answer && answer(owner, wanted)); look() }
  function make(kind, fields) { return Object.assign(Object.create(kind), fields) }
  function uuid(digit) { return "6e40000" + digit + "-b5a3-f393-e0a9-e50e24dcca9e" }
  var Characteristic = {
    startNotifications() { this.handle_cccd = 14; outputs.push(this); return task() },
    writeValue(text) {
      if (!stalled) return task();
      look();
      return new Promise((resolve) => { endWrite = resolve });
    },
  };
  function characteristic(service, digit) {
    return make(Characteristic, {
      service: service, uuid: uuid(digit), handle_value: 11, handle_decl: 10,
      properties: { broadcast: false, read: false, writeWithoutResponse: true, write: true, notify: true, indicate: false, authenticatedSignedWrites: false },
    });
  }
  var Service = { getCharacteristic(wanted) { return task(characteristic, this, +wanted[7]) } };
  function service(gatt) {
    return make(Service, { device: gatt.device, uuid: uuid(1), isPrimary: true, start_handle: 9, end_handle: 20 });
  }
  var Server = { disconnect: task, getPrimaryService() { return task(service, this) } };
  function same(value) { return value }
  function server(id) {
    // Espruino makes a constructor for each class when it first needs it.
    for (var kind of ["Device", "RemoteGATTServer", "RemoteGATTService", "RemoteGATTCharacteristic"]) {
      global["Bluetooth" + kind] = { prototype: { constructor: 1 } };
    }
    var gatt = make(Server, { device: make(Server, { id: id }), connected: true, handle: 1 });
    return gatt.device.gatt = gatt;
  }
  var NRF = Object.create({
    setScan(callback) { global["#onblescan"] = callback; look() },
    connect(id) { return task(same, server(id)) },
  });
  var Wire = { write: look };
  var join = E.toString;
  E.toString = (a, b, c, d, e) => (a = e ? join(a, b, c, d, e) : join(a), look(), a);
  // The program's largest piece calls this while it is in memory four times.
  E.getConsole = () => (look(), "Wire");
  function notify(count) {
    var output = outputs[0];
    output.value = new DataView(new Uint8Array(50).fill(65).buffer);
    output["#oncharacteristicvaluechanged"][0]({ target: output });
    if (--count) setTimeout(notify, 15, count);
  }
  function advertise(count) {
    // A report that was queued still comes after its scan has ended.
    hear = global["#onblescan"] || hear;
    isBusy = true;
    if (hear) hear({
      id: "c0:00:00:00:00:" + (10 + count) + " random", rssi: -80, data: new ArrayBuffer(31), name: "Puck.js 1234",
      manufacturer: 0x590, manufacturerData: new ArrayBuffer(20), services: [uuid(1)],
    }, look());
    if (--count) setTimeout(advertise, 30, count);
  }
  function type(number) {
    // Bit by bit, as the console gathers a line.
    var stored = S.read("line" + number);
    global.line = "";
    for (var at = 0; at < stored.length; at += 8) line += stored.substr(at, 8);
  }
  // It has no variable of its own, which each function that is typed would keep, unlike on a console.
  var step = 0;
  function play() {
    // As the host does, it waits for what is under way, however slow this computer is.
    if (isBusy) return isBusy = false, setTimeout(play, 20);
    setTimeout(play, eval(S.read("step" + step++) || "quit()") || 0);
  }
  // Every firmware has named these.
  JSON, String, Array, ArrayBuffer, Uint8Array;
  flat = E.toFlatString("a flat string", { data: 32, count: 99 });`;

const wait = (ms) => ({ run: `${ms}` });
const request = (code) =>
  `try{print("#e",1234,JSON.stringify([${code}]))}catch(e){print("#e",1234,JSON.stringify(""+e))}`;
const order = (code) => request(program.ifCarrying(code));
const orders = (codes, isTight) =>
  program.inRequests(codes, isTight).map((all) => order(all.join()));
const connect = (slot, isTight = false) =>
  orders(program.connect(slot, 0x82 + slot, "c0:00:00:00:00:02 random").orders, isTight).flatMap(
    (line) => [line, wait(20)],
  );
/** The longest that a request can be, on its way to a board that is two links further. */
const longest = (slot, characters = program.FRAME_CHARACTERS) =>
  program.frames(`${slot}0`, Buffer.alloc(960, "x"), characters).map((line) => line.slice(1));

/** A phase is a list of lines to type, and of functions' calls that return how long to wait. */
async function peaks(phases) {
  const stored = { sample: "a string in flash, which takes one variable" };
  const steps = ["most=0,look()"];
  for (const [name, items] of Object.entries(phases)) {
    steps.push(`most=0,print("-- phase ${name}"),look()`);
    for (const { line, run } of items.map((item) => (item.run ? item : { line: item }))) {
      stored[`line${steps.length}`] = line ?? " ";
      steps.push(run ?? `type(${steps.length}),eval(line),look(),delete global.line,0`);
    }
  }
  for (const [index, step] of steps.entries()) stored[`step${index}`] = step;
  const writes = Object.entries(stored).map(
    ([name, text]) => `S.write("${name}",${JSON.stringify(text)});`,
  );
  const { lines } = await runOnInterpreter(
    `${BOARD}${writes.join("")}sample=S.read("sample");setTimeout(play,0);`,
  );
  const output = lines.join("\n");
  expect(output).not.toMatch(/^(Uncaught|#e 1234 ")/m);
  const [[, before], ...rest] = output.split("-- phase ").map((text) => {
    const looks = text.split("-- look").slice(1).map(boardVariablesIn);
    return [text.split("\n")[0], Math.max(...looks)];
  });
  return Object.fromEntries(rest.map(([name, most]) => [name, most - before]));
}

const stall = { run: "stalled=true,0" };
const flow = { run: "stalled=false,endWrite(),endWrite=0,900" };
const typing = (isTight) =>
  program.installation({ channel: 0x80, bytesPerSecond: 960, spare: 0, isTight }).map(request);
const scanning = (isTight) => [
  ...orders(program.scan(true, 0, isTight), isTight),
  { run: "setTimeout(advertise,50,20),0" },
  // This step repeats until the scan has let go of its callback.
  { run: "electChain.n?(step--,100):0" },
  { run: "advertise(1),hear=0" },
];
const most = (peaks) => Math.max(...Object.values(peaks));

describe.skipIf(NO_INTERPRETER)("on the real interpreter", () => {
  test("a carrier takes no more variables than the host looks for, and gives them back", async () => {
    const { twoLinks, ended, ...oneLink } = await peaks({
      typing: typing(false),
      connecting: connect(0),
      answering: [{ run: "notify(30),2500" }],
      stalled: [stall, ...longest(0), flow],
      scanning: scanning(false),
      twoLinks: [...connect(1), stall, ...longest(0), ...longest(1), flow],
      ending: [request(program.END), { run: "outputs=[],300" }],
      ended: [],
    });
    expect(most(oneLink), JSON.stringify(oneLink)).toBeLessThan(CARRIER_VARIABLES.oneLink);
    expect(twoLinks).toBeLessThan(CARRIER_VARIABLES.twoLinks);
    // Espruino keeps the classes that it has made.
    expect(ended).toBeLessThan(100);
  });

  test("so does a tight one, which gets one frame at a time and scans with no link", async () => {
    const [frame] = longest(0, program.TIGHT_FRAME_CHARACTERS);
    const found = await peaks({
      typing: typing(true),
      connecting: connect(0, true),
      answering: [{ run: "notify(3),200" }],
      sending: [frame, wait(200)],
      dropping: [order(program.drop(0)), { run: "outputs=[],300" }],
      scanning: scanning(true),
      connectingAgain: connect(0, true),
    });
    expect(most(found), JSON.stringify(found)).toBeLessThan(CARRIER_VARIABLES.tight);
  });
});
