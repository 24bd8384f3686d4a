import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as frames from "../../firmware/frames.ts";
import { fleetOf } from "../../hal/hal.ts";
import { Advertisement } from "../../sim/ble/advertisement.ts";

const SETTINGS = { seed: 2003 };
/** An advertisement has 31 bytes, and a tag takes four. */
const MAX_BYTES = 27;

const ADDRESS = 0xd0a1b2c3d4e5;

const bits = (count) => fc.integer({ min: 0, max: 2 ** count - 1 });
const [byte, word, id] = [bits(8), bits(16), bits(24)];
const data = fc.array(byte, { maxLength: frames.MAX_DATA_BYTES, size: "max" });
const rank = bits(14).map((value) => value << 2);

const HEARTBEAT_FIELDS = {
  sender: [id, frames.senderOf],
  epoch: [byte, frames.epochOf],
  rank: [rank, frames.rankOf],
  states: [bits(2), frames.statesIn],
  plan: [byte, frames.planOf],
  confirmed: [bits(frames.PAGE_MEMBERS), frames.namedIn],
  version: [bits(4), frames.versionOf],
  stampMs: [bits(40), frames.stampOf],
};
const ROUTE_FIELDS = {
  hops: [bits(4), frames.hopsIn],
  leader: [id, frames.leaderIn],
  cost: [byte, frames.costIn],
};
const SLOT_FIELDS = {
  sender: [id, frames.senderOf],
  count: [word, frames.countOf],
  value: [byte, frames.valueIn],
  subject: [id, frames.subjectOf],
  ballot: [word, frames.ballotOf],
};

function heartbeat(fleet, f, route?) {
  const { sender, epoch, plan, confirmed, version } = f;
  const word = f.rank | f.states;
  const packet = frames.heartbeatPacket(
    fleet,
    sender,
    epoch,
    word,
    plan,
    confirmed,
    version,
    route,
  );
  frames.setStamp(packet, f.stampMs);
  return packet;
}

const slot = (kind) => (fleet, f) =>
  frames.slotPacket(kind, fleet, f.sender, f.count, f.value, f.subject, f.ballot);
const naming = (kind) => (fleet, f) =>
  frames.namingPacket(heartbeat(fleet, { ...f, confirmed: 0x5a5a5a }, f), kind, f.confirmed);

/** Each kind, how it is made, and for each field its values and its reader. */
const FRAMES = {
  "an announcement": [frames.ANNOUNCEMENT, slot(frames.ANNOUNCEMENT), SLOT_FIELDS],
  "a slot's message": [frames.ELECTION, slot(frames.ELECTION), SLOT_FIELDS],
  "a heartbeat": [frames.HEARTBEAT, heartbeat, HEARTBEAT_FIELDS],
  "a heartbeat with a route": [
    frames.HEARTBEAT,
    (fleet, f) => heartbeat(fleet, f, f),
    { ...HEARTBEAT_FIELDS, ...ROUTE_FIELDS },
  ],
  "an echo": [frames.ECHO, naming(frames.ECHO), { ...HEARTBEAT_FIELDS, ...ROUTE_FIELDS }],
  "a resignation": [
    frames.RESIGNATION,
    naming(frames.RESIGNATION),
    { ...HEARTBEAT_FIELDS, ...ROUTE_FIELDS },
  ],
  "a hello": [
    frames.HELLO,
    (fleet, f) => frames.helloPacket(fleet, ...Object.values(f)),
    {
      nonce: [id, frames.idIn],
      number: [byte, frames.wishIn],
      flags: [byte, frames.flagsIn],
      id: [id, frames.boardIn],
      address: [bits(48), frames.addressIn],
      level: [byte, frames.levelIn],
      battery: [byte, frames.batteryIn],
      received: [byte, frames.receivedIn],
    },
  ],
  "a report": [
    frames.REPORT,
    (fleet, f) => frames.reportPacket(fleet, ...Object.values(f)),
    {
      number: [byte, frames.numberIn],
      serial: [bits(24), frames.serialIn],
      flags: [byte, frames.flagsIn],
      age: [bits(24), frames.ageIn],
      lost: [word, frames.lostIn],
      data: [data, frames.reportedIn],
    },
  ],
  "word of a rival": [
    frames.RIVAL,
    (fleet, f) => frames.rivalPacket(fleet, ...Object.values(f)),
    {
      leader: [id, frames.idIn],
      rank: [rank, frames.rivalRankIn],
      otherClock: [fc.boolean(), frames.hasOtherClock],
    },
  ],
  news: [
    frames.NEWS,
    (fleet, f) => frames.newsPacket(fleet, ...Object.values(f)),
    {
      version: [bits(4), frames.newsVersionIn],
      serveSeconds: [word, frames.serveSecondsIn],
      data: [fc.option(data, { nil: undefined }), frames.publishedIn],
    },
  ],
  "a message": [
    frames.MESSAGE,
    (fleet, f) => frames.messagePacket(fleet, ...Object.values(f)),
    {
      id: [id, frames.idIn],
      address: [word, (packet) => packet[12] | (packet[13] << 8)],
      serial: [byte, frames.messageSerialIn],
      data: [data, frames.messageIn],
    },
  ],
};

const mapValues = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, map(value)]));
const valuesOf = (fields) => fc.record(mapValues(fields, ([values]) => values));

function expectFrame(packet, kind, fleet) {
  expect(packet.length).toBeLessThanOrEqual(MAX_BYTES);
  expect(packet[0]).toBe(packet.length - 1);
  expect(new Advertisement(packet).kind(fleet)).not.toBe("other");
  expect([frames.kindOf(packet), fleetOf(packet)]).toEqual([kind, fleet]);
}

test.each(Object.entries(FRAMES))(
  "%s reads back as written, marked or not, and leaves room for a tag",
  (_, [kind, make, fields]) => {
    const property = fc.property(word, valuesOf(fields), fc.boolean(), (fleet, values, mark) => {
      const packet = make(fleet, values);
      if (kind >= frames.HELLO) frames.setAddressee(packet, frames.MAX_ID, 0, 0);
      frames.setMark(packet, mark);
      expectFrame(packet, kind, fleet);
      expect(Boolean(frames.isMarked(packet))).toBe(mark);
      expect(mapValues(fields, ([, read]) => read(packet))).toEqual(values);
      expect(frames.isBeacon(packet)).toBe("stampMs" in fields);
    });
    fc.assert(property, SETTINGS);
  },
);

test("a welcome gives each of its boards a number, and no other board any", () => {
  const entries = fc.uniqueArray(fc.tuple(id, byte), {
    selector: ([nonce]) => nonce,
    minLength: 2,
    maxLength: frames.WELCOMES_PER_PACKET + 1,
  });
  const property = fc.property(word, entries, (fleet, [[stranger], ...welcomed]) => {
    const bytes = welcomed.flatMap(([nonce, number]) => frames.mailEntry(nonce, ADDRESS, number));
    const [packet] = frames.welcomePackets(fleet, bytes);
    expectFrame(packet, frames.WELCOME, fleet);
    for (const [nonce, number] of welcomed) {
      expect(frames.numberFor(packet, nonce, ADDRESS)).toBe(number);
      expect(frames.numberFor(packet, nonce, ADDRESS + 256)).toBe(-1);
    }
    expect(frames.numberFor(packet, stranger, ADDRESS)).toBe(-1);
  });
  fc.assert(property, SETTINGS);
});

test("a message is for one of two boards that have drawn the same id", () => {
  const packet = frames.messagePacket(1, 2, ADDRESS, 3, []);
  expect(frames.isMessageFor(packet, 2, ADDRESS)).toBe(true);
  expect(frames.isMessageFor(packet, 2, ADDRESS + 1)).toBe(false);
  expect(frames.isMessageFor(packet, 3, ADDRESS)).toBe(false);
});

test("a packet is for one board, in one period of one epoch", () => {
  const property = fc.property(id, bits(30), bits(8), (board, period, epoch) => {
    const packet = frames.messagePacket(1, 2, ADDRESS, 3, []);
    frames.setAddressee(packet, board, period, epoch);
    const isFor = (boards, periods, epochs) =>
      frames.isFor(packet, board + boards, period + periods, (epoch + epochs) & 255);
    expect(isFor(0, 0, 0)).toBe(true);
    expect([isFor(1, 0, 0), isFor(0, 1, 0), isFor(0, 0, 1)]).toEqual([false, false, false]);
  });
  fc.assert(property, SETTINGS);
});

describe("a heartbeat", () => {
  const heartbeats = valuesOf(HEARTBEAT_FIELDS);

  test("that is changed in place equals one that is made anew", () => {
    const property = fc.property(heartbeats, heartbeats, (old, fresh) => {
      const { sender, epoch, version } = old;
      const packet = heartbeat(1, old);
      frames.setMark(packet, true);
      frames.setRank(packet, fresh.rank | fresh.states);
      frames.setPlan(packet, fresh.plan);
      frames.setConfirmed(packet, fresh.confirmed);
      frames.setStamp(packet, fresh.stampMs);
      expect(packet).toEqual(heartbeat(1, { ...fresh, sender, epoch, version }));
    });
    fc.assert(property, SETTINGS);
  });

  test("that is cut short is none, even with its length byte mended", () => {
    const whole = frames.heartbeatPacket(1, 2, 3, 4, 5, 6, 7);
    for (let length = 5; length < whole.length; length++) {
      const cut = whole.slice(0, length).fill(length - 1, 0, 1);
      expect(frames.isBeacon(cut), `${length} bytes`).toBe(false);
    }
  });
});

test("fleets that differ in name, protocol or period have different hashes", () => {
  const fleets = [
    [0xdead1234, 0, 10_000],
    [0xdead1235, 0, 10_000],
    [0xdead1234, 2, 10_000],
    [0xdead1234, 0, 10_100],
  ];
  expect(new Set(fleets.map((fleet) => frames.fleetHash(...fleet))).size).toBe(fleets.length);
});
