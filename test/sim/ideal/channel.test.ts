import { expect, test } from "vitest";
import { Channel } from "../../../sim/ideal/channel.ts";
import { Random } from "../../../sim/random.ts";

/** Plays one slot in which each station acts as its word says, and returns what each heard. */
function slot(...actions) {
  const channel = new Channel(actions.length, new Random(1));
  const heard = actions.map(() => []);
  for (const station of channel.stations) {
    const action = actions[station.index];
    station.setAlarm(7, () => {
      if (/send|both/.test(action)) station.send(Uint8Array.of(station.index));
      if (/listen|both/.test(action))
        station.listen((packet) => heard[station.index].push(packet[0]));
      station.setAlarm(8, () => station.sleep());
    });
  }
  while (channel.playSlot());
  return heard;
}

test("a lone sender reaches every listener, itself included, and no sleeper", () => {
  expect(slot("listen", "both", "sleep", "listen")).toEqual([[1], [1], [], [1]]);
  expect(slot("send", "listen")).toEqual([[], [0]]);
});

test("a collision sounds like silence", () => {
  expect(slot("send", "both", "listen")).toEqual([[], [], []]);
  expect(slot("send", "send", "send", "listen")).toEqual([[], [], [], []]);
});

test("a new alarm replaces the old one, and one in the past rings at once", () => {
  const channel = new Channel(3, new Random(1));
  const rings = [];
  const ring = (station) => () => rings.push([station.index, station.now()]);
  for (const station of channel.stations) station.setAlarm(5, ring(station));
  const [, middle] = channel.stations;
  middle.setAlarm(9, () => middle.setAlarm(2, ring(middle)));
  while (channel.playSlot());
  expect(rings.sort()).toEqual([
    [0, 5],
    [1, 9],
    [2, 5],
  ]);
});

test("no station can stay awake without being counted", () => {
  const channel = new Channel(1, new Random(1));
  channel.stations[0].setAlarm(0, () => channel.stations[0].listen(() => {}));
  expect(() => channel.playSlot()).toThrow(/next slot/);
});
