// Espruino's own functions, as a virtual board offers them to its code.

import { crc32 } from "node:zlib";
import type { VirtualBoard } from "./board.ts";
import type { Callback } from "./cpu.ts";
import { type Globals, newGlobals } from "./realm.ts";

function natives(
  board: VirtualBoard,
  prefix: string,
  functions: Record<string, Callback>,
): Globals {
  const wrapped: Globals = {};
  for (const name in functions) wrapped[name] = board.cpu.native(prefix + name, functions[name]);
  return wrapped;
}

function time(board: VirtualBoard): Globals {
  const { cpu, oscillator } = board;
  const uptime = (): number => oscillator.readAt(cpu.nowMs) / 1000;
  return natives(board, "", {
    getTime: () => uptime() + board.bootTime,
    setTime: (seconds: number) => {
      board.bootTime = seconds - uptime();
    },
    setTimeout: (callback, ms, ...args) => cpu.setTimer(callback, ms, args, false),
    setInterval: (callback, ms, ...args) => cpu.setTimer(callback, ms, args, true),
    clearTimeout: (...ids) => cpu.clearTimer(...ids),
    clearInterval: (...ids) => cpu.clearTimer(...ids),
  });
}

function nrf(board: VirtualBoard): Globals {
  const { advertiser, scanner } = board;
  return natives(board, "NRF.", {
    setAdvertising: (data, options) => advertiser.setAdvertising(data, options),
    wake: () => advertiser.wake(),
    sleep: () => advertiser.sleep(),
    disconnect: () => advertiser.disconnect(),
    setScan: (callback, options) => scanner.setScan(callback, options),
    getSecurityStatus: () => ({ connected: advertiser.visited }),
    getAddress: () => board.antenna.address.slice(0, 17),
    getBattery: () => 2 + board.batteryPercent / 100,
    on: (event, listener) => board.subscribe("NRF", event, listener),
  });
}

function e(board: VirtualBoard): Globals {
  return natives(board, "E.", {
    hwRand: () => board.random.int32(),
    CRC32: (data: string | ArrayLike<number>) =>
      crc32(typeof data === "string" ? Buffer.from(data, "latin1") : new Uint8Array(data)),
    getBattery: () => Math.round(board.batteryPercent),
    getTemperature: () => 21,
    enableWatchdog: (seconds: number, kickWhenIdle = true) => {
      if (!kickWhenIdle) throw new Error("A virtual board has only the watchdog that kicks itself");
      board.cpu.enableWatchdog(seconds);
    },
    on: (event, listener) => board.subscribe("E", event, listener),
  });
}

export function espruinoGlobals(board: VirtualBoard): Globals {
  const chance = board.newMathRandom();
  const globals = newGlobals(board.cpu.native("Math.random", () => chance.random()));
  const print = board.cpu.native("print", (...values: unknown[]) => {
    const show = (value: unknown): string =>
      typeof value === "object" ? JSON.stringify(value) : String(value);
    board.emit("print", values.map(show).join(" "));
  });
  board.pins.install(globals);
  return Object.assign(globals, time(board), {
    NRF: nrf(board),
    E: e(board),
    print,
    console: { log: print, warn: print, error: print },
    process: { env: { BOARD: board.profile.id } },
  });
}
