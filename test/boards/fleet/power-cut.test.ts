// Flashes once, keeping Storage as it was at each moment, and then boots a board from each copy.

import { expect, test } from "vitest";
import { elapse, filesOf, rig, runningFile, useRigs } from "./rig.ts";

useRigs();

const FLOOD = { protocol: "flood" };
const USERS_FILE = { "readings.csv": "21.5\n" };

/** Storage after every erase and write, and in the middle of every write. */
function recordMoments(board) {
  const { storage } = board;
  const moments = [];
  const [write, erase] = [storage.write.bind(storage), storage.erase.bind(storage)];
  storage.erase = (name) => {
    erase(name);
    moments.push(filesOf(board));
  };
  storage.write = (name, data, offset = 0, total = 0) => {
    write(name, data, offset, total);
    const file = storage.read(name);
    for (const written of offset > 0 ? [data.length >> 1] : [0, 8, data.length >> 1]) {
      const torn = file.slice(0, offset + written).padEnd(file.length, "\xff");
      moments.push({ ...filesOf(board), [name]: torn });
    }
    moments.push(filesOf(board));
    return true;
  };
  return moments;
}

/** What each moment boots, and that flashing again mends it. */
async function bootEach(moments, options) {
  const booted = [];
  for (const [index, files] of moments.entries()) {
    const { board, desk, flash } = rig([{ files, baud: 1_000_000 }]);
    await elapse(500);
    booted.push(runningFile(board));
    expect(board.advertiser.connectable).toBe(true);
    // The chunks in the middle are all alike.
    if (index < 6 || index >= moments.length - 7) {
      expect((await flash({ build: FLOOD, ...options }))[0]).toMatch(/^(flashed|up to date)$/);
      const names = Object.keys(filesOf(board)).sort();
      expect(names).toEqual([".bootcde", runningFile(board), "readings.csv"]);
      expect(board.storage.read("readings.csv")).toBe(files["readings.csv"]);
    }
    await desk.close();
  }
  return booted;
}

test("a power cut at any moment of an update boots the old program or the new one", async () => {
  const passwords = { current: "sesame" };
  const { board, flash } = rig([{ files: USERS_FILE }]);
  await flash({ passwords });
  const old = runningFile(board);
  const moments = recordMoments(board);
  await flash({ build: FLOOD, passwords });
  expect(new Set(await bootEach(moments, { passwords }))).toEqual(
    new Set([old, runningFile(board)]),
  );
});

test("with no room for both, and a new password, it at worst leaves a reachable board", async () => {
  const { board, flash } = rig();
  await flash({ passwords: { current: "sesame" } });
  board.storage.write("readings.csv", "x".repeat(board.storage.getStats().freeBytes - 2000));
  const moments = recordMoments(board);
  const passwords = { current: "barley", old: "sesame" };
  await flash({ build: FLOOD, passwords });
  const booted = await bootEach(moments, { passwords });
  expect(new Set(booted)).toEqual(new Set([undefined, runningFile(board)]));
});

test("someone else's boot code stays until our program is whole", async () => {
  const theirs = "var theirs = 1;";
  const { board, flash } = rig([{ files: { ...USERS_FILE, ".bootcde": theirs } }]);
  const moments = recordMoments(board);
  await flash({ build: FLOOD, force: true });
  const program = runningFile(board);
  for (const files of moments.filter((files) => files[".bootcde"] !== theirs)) {
    expect(files[program]).toBe(board.storage.read(program));
  }
});

test("power that fails and returns during an upload costs one more try", async () => {
  const { board, desk, flash, notes } = rig();
  const passwords = { current: "sesame" };
  await flash({ passwords });
  const old = runningFile(board);
  let rebooted = false;
  const onProgress = (_, step, done) => {
    if (step !== "uploading" || done < 0.5 || rebooted) return;
    rebooted = true;
    desk.act(() => board.reboot());
  };
  expect(await flash({ build: FLOOD, passwords, onProgress })).toEqual(["flashed"]);
  expect(notes).toHaveLength(1);
  expect(runningFile(board)).not.toBe(old);
});
