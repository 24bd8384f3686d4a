// The application's advertisement, beside the election.

import { describe, expect, test } from "vitest";
import { bareBoards, built, electedFleet, settle } from "../../virtual-fleet.ts";
import { longestGapMs, sharingFleet, upsets, watch } from "./rig.ts";

const MINUTE_MS = 60_000;
const BEACON = "NRF.setAdvertising([2, 9, 1], { interval: 300 })";

function expectShared({ world, boards, leader }, intervalMs) {
  const sent = boards.map(watch);
  // A share can be judged only from a fair number.
  const ms = Math.max(MINUTE_MS, 100 * intervalMs);
  world.runFor(ms);
  for (const { own } of sent) expect(own.length).toBeGreaterThanOrEqual((0.8 * ms) / intervalMs);
  expect(longestGapMs(sent[boards.indexOf(leader)].oursMs)).toBeLessThan(480);
  expect(upsets(boards)).toEqual([]);
  return sent;
}

describe("in every role it goes out at 80% of its rate or more", () => {
  test.each([30, 100, 200, 375, 600, 1000, 5000, 10_000])("every %d ms", async (interval) => {
    expectShared(
      await sharingFleet(2, `NRF.setAdvertising({}, { interval: ${interval} })`),
      interval,
    );
  });

  test.each([
    ["it is set again ten times a second", `setInterval(() => ${BEACON}, 100)`, {}],
    ["the application scans", `${BEACON}; NRF.setScan(() => {})`, {}],
    ["the period is 1 s", BEACON, { periodSeconds: 1 }],
  ])("while %s", async (_, code, build) => {
    expectShared(await sharingFleet(2, code, build), 300);
  });

  test("with a visitor, if it asks for that", async () => {
    const fleet = await sharingFleet(
      2,
      "NRF.setAdvertising({}, { interval: 195, whenConnected: true })",
    );
    for (const board of fleet.boards) expect(board.advertiser.connect()).toBe(true);
    expectShared(fleet, 195);
  });

  test("through a failover, and on the new leader", async () => {
    const { world, leader, followers } = await sharingFleet(4, BEACON);
    const sent = followers.map(watch);
    leader.powerOff();
    world.runFor(MINUTE_MS);
    for (const { own } of sent) expect(own.length).toBeGreaterThanOrEqual((0.8 * MINUTE_MS) / 300);
    for (const board of followers) board.events.length = 0;
    expectShared({ world, boards: followers, leader: settle(world, 1) }, 300);
  });

  test("from the module, also if it was set before the start", async () => {
    const { code } = await built({ module: true });
    const { world, boards } = bareBoards(2);
    for (const board of boards) {
      board.events = [];
      board.globals.Modules.addCached("elect", code);
      board.run(`elect = require("elect"); ${BEACON}; election = elect.start(); clearTimeout(); 0`);
    }
    expectShared({ world, boards, leader: settle(world) }, 300);
  });
});

test.each([
  "{ 0x1809: [21], '180D': undefined }",
  "{ 0x180f: 95 }, { showName: false, discoverable: false, manufacturer: false }",
  "{}, { name: 'a name that is too long to fit', manufacturer: 76, manufacturerData: '{\"a\":1}' }",
  "undefined, { name: 'x' }",
  "[4, 0xff, 'a', 'b', 'c']",
  "new Uint8Array([2, 9, 7])",
  "[{ 0x180f: [95] }, [2, 9, 7], new Uint8Array([2, 9, 8])], { name: 'x' }",
])("setAdvertising(%s) sends the bytes that it sends without the election", async (args) => {
  const { world, boards } = await sharingFleet(2);
  const packetsAfter = (code) => {
    const sent = boards.map(watch);
    for (const board of boards) board.run(code);
    world.runFor(5000);
    return sent.map(({ own }) => [...new Set(own)].sort());
  };
  const shared = packetsAfter(`NRF.setAdvertising(${args})`);
  for (const board of boards) {
    board.flash({ code: `NRF.setAdvertising(${args})`, config: {} });
    board.reboot();
  }
  world.runFor(1000);
  expect(shared).toEqual(packetsAfter("0"));
  expect(shared[0].length).toBeGreaterThan(0);
});

test("new data goes out at the next turn, and data that is too long throws and changes nothing", async () => {
  const { world, leader } = await sharingFleet(2, BEACON);
  leader.run("NRF.setAdvertising([2, 9, 2])");
  leader.run("NRF.setAdvertising({ 0x1809: new Uint8Array(22) })");
  leader.run("NRF.setScanResponse([9, 9])");
  world.runFor(400);
  const { own, oursMs } = watch(leader);
  world.runFor(25_000);
  expect([...new Set(own)]).toEqual(["020902"]);
  expect(longestGapMs(oursMs)).toBeLessThan(480);
  expect(leader.errors.map(String)).toEqual([
    expect.stringContaining("too long"),
    expect.stringContaining("DATA_SIZE"),
  ]);
});

test("sleep and wake govern it, and never the heartbeat", async () => {
  const fleet = await sharingFleet(2, `NRF.sleep(); ${BEACON}`);
  const sent = fleet.boards.map(watch);
  fleet.world.runFor(MINUTE_MS);
  expect(sent.flatMap(({ own }) => own)).toEqual([]);
  for (const board of fleet.boards) board.run("NRF.wake()");
  expectShared(fleet, 300);
});

test("a leader that steps down leaves no heartbeat on the air", async () => {
  const { world, leader } = await sharingFleet(2, "NRF.setAdvertising({})");
  leader.run("election.setEligible(false)");
  world.runFor(20_000);
  expect(leader.advertiser.onAir.advertisement.kind()).toBe("other");
});

test("connectable: false holds on a follower until it is opened, and never outlasts a reset", async () => {
  const code = "NRF.setAdvertising({}, { connectable: false, scannable: false })";
  const { world, leader, follower } = await sharingFleet(2, code);
  const connectable = () => [leader, follower].map((board) => board.advertiser.connectable);
  expect(connectable()).toEqual([true, false]);
  leader.run("election.serve(20)");
  world.runFor(15_000);
  expect(connectable()).toEqual([true, true]);
  world.runFor(30_000);
  expect(connectable()).toEqual([true, false]);
  follower.flash({ code: "", config: {} });
  follower.reload();
  world.runFor(100);
  expect(connectable()).toEqual([true, true]);
});

test("a low power holds for a follower's own packets, and never for ours", async () => {
  const { world, boards, leader, follower } = await sharingFleet(
    2,
    `${BEACON}; NRF.setTxPower(-40)`,
  );
  expect([leader.antenna.txDbm, follower.antenna.txDbm]).toEqual([0, -40]);
  const powers = new Set();
  follower.on("sent", (packet) => packet.kind() !== "other" && powers.add(follower.antenna.txDbm));
  leader.powerOff();
  world.runFor(20_000);
  expect([...powers, ...boards.flatMap((board) => board.errors)]).toEqual([0]);
});

test("the election survives setServices and restart, and services make a follower connectable", async () => {
  const services = "NRF.setServices({ 0x1809: { 0x2a6e: { readable: true, value: [1] } } })";
  const code = `setInterval(() => { ${services}; NRF.restart() }, 3100)`;
  const { world, boards, follower } = await sharingFleet(3, code);
  world.runFor(5 * MINUTE_MS);
  expect(upsets(boards)).toEqual([]);
  world.runFor(1000, () => follower.advertiser.connectable);
  expect(follower.advertiser.connectable).toBe(true);
});

describe("stop()", () => {
  test("leaves the application's advertisement going, and start() keeps it", async () => {
    const { world, follower } = await sharingFleet(2, BEACON);
    const { own } = watch(follower);
    follower.run("election.stop(); NRF.setAdvertising([2, 9, 2]); election.start()");
    world.runFor(30_000);
    expect([own.length > 80, own.at(-1)]).toEqual([true, "020902"]);
  });

  test("only lends the radio to one that was not using it", async () => {
    const { world, follower } = await sharingFleet(2);
    follower.run("election.stop()");
    world.runFor(100);
    expect(follower.advertiser.onAir).toMatchObject({ connectable: true, intervalMs: 375 });
    follower.run(`${BEACON}; NRF.setScan(() => {})`);
    world.runFor(100);
    expect([follower.advertiser.onAir.intervalMs, follower.scanner.on]).toEqual([300, true]);
    follower.run("election.start()");
    world.runFor(30_000);
    world.runFor(1000, () => !follower.scanner.on && !follower.advertiser.onAir);
    expect([follower.advertiser.onAir, follower.scanner.on]).toEqual([undefined, false]);
  });
});

describe("to an active scan, the leader", () => {
  async function seen({ world, leader }) {
    const phone = world.addBoard(leader.profile);
    phone.powerOn();
    phone.run(`NRF.findDevices(all => { global.found = all },
      { active: true, filters: [{ id: "${leader.antenna.address}" }] })`);
    world.runFor(2500);
    return phone.globals.found[0];
  }

  test.each([0, 1])(
    "with newestEspruino %d, keeps its name, and lists its console once it stops",
    async (newestEspruino) => {
      const fleet = await electedFleet(2, { model: { newestEspruino } });
      fleet.world.runFor(35_000);
      expect((await seen(fleet)).name).toBe(fleet.leader.advertiser.defaultName);
      fleet.leader.run("election.stop()");
      fleet.world.runFor(100);
      expect((await seen(fleet)).services).toEqual(["6e400001-b5a3-f393-e0a9-e50e24dcca9e"]);
    },
  );

  test.each([
    [BEACON.replace("9, 1", "10, 0"), { name: expect.stringMatching(/^Puck/) }],
    ["NRF.setAdvertising({}, { name: 'Oak', showName: false })", { name: "Oak" }],
    ["NRF.sleep(); NRF.setScanResponse([2, 9, 'x'])", { name: "x" }],
    [
      "NRF.sleep(); NRF.setScanResponse([3, 3, 0x0d, 0x18])",
      { name: expect.stringMatching(/^Puck/), services: ["180d"] },
    ],
    [
      "NRF.setServices({}, { advertise: [0x180d] })",
      { name: expect.stringMatching(/^Puck/), services: expect.arrayContaining(["180d"]) },
    ],
  ])("after %s shows %o", async (code, device) => {
    expect(await seen(await sharingFleet(2, code))).toMatchObject(device);
  });
});
