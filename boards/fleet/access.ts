// Reaches a fleet's boards: all at once where the ports allow, and again after a passing fault.

import { EventEmitter } from "node:events";
import pLimit, { type LimitFunction } from "p-limit";
import { Chains } from "../chain/chains.ts";
import type { Halter } from "../chain/halting.ts";
import { type Contact, contactAt } from "../chain/ways.ts";
import { Bluetooth, type BluetoothOptions } from "../console/bluetooth.ts";
import { BoardConsole, type ConsoleOptions } from "../console/console.ts";
import { Silence } from "../console/greeting.ts";
import { DEFAULT_REPLY_MS, type Dial } from "../console/link.ts";
import { checkPassword, type Passwords, passwordsFrom } from "../console/password.ts";
import { parsePort } from "../console/port.ts";
import type { Keys, Secrets } from "../console/redact.ts";
import { DEFAULT_BAUD, openSerial } from "../console/serial.ts";
import type { Sighting } from "../console/sighting.ts";
import { openTcp } from "../console/tcp.ts";
import { buildOptionsOf, type Fleet, type FleetBoard } from "./file.ts";
import { groupsOf } from "./groups.ts";
import { type Job, persist, type Visit } from "./job.ts";
import { Records } from "./records.ts";
import { keysFrom } from "./secrets.ts";
import { type Sharing, Turns } from "./turns.ts";
import { askMsOf, reachMsOf, Waker } from "./waker.ts";

/** What common adapters hold. */
export const DEFAULT_CONNECTIONS = 5;

/** The pauses before each new try, as parts of the time allowed for a reply. */
const PAUSES = [0.1, 0.2, 0.4, 0.8];
/** No new try begins after this many reply times without an answer: 15 s, and a try takes 12. */
const SILENT_REPLIES = 3;

/** An answer through a chain may wait at each board for a scan, or for another board's connection. */
const CHAIN_REPLIES = 2;

const VIRTUAL_AIR = "This computer's Bluetooth cannot reach virtual boards.";
const TYPED_WARNING =
  'A board of release 0.1 was sent the password unencrypted, as at every earlier visit. "elect fleet flash" ends that. Then change the password, where nobody can listen.';

export interface AccessOptions extends Omit<ConsoleOptions, "mayType">, BluetoothOptions {
  /** How many BLE connections the adapter holds. */
  connections?: number;
  /** What this computer remembers of the boards. Unless set, it lasts only as long as this access. */
  records?: Records;
  /** Ends the work at its next safe point. */
  signal?: AbortSignal;
  /** Takes turns at each port with the user's other commands. */
  sharing?: Sharing;
}

export interface AccessEvents {
  /** What a board is waiting for, or why it is being tried again. */
  note: [board: FleetBoard, note: string];
  /** `visitAll` has given up on this board. */
  failure: [board: FleetBoard, error: Error];
}

export type { Job, Visit };

export type Outcome<T> = { board: FleetBoard } & (
  | { ok: true; value: T }
  | { ok: false; error: Error }
);

/** From the environment, unless they were given. */
export function secretsIn(options: Partial<Secrets>): Secrets {
  const { passwords = passwordsFrom(process.env), keys = keysFrom(process.env) } = options;
  return { passwords, keys };
}

export class FleetAccess extends EventEmitter<AccessEvents> {
  readonly fleet: Fleet;
  readonly passwords: Passwords;
  readonly keys: Keys;
  readonly records: Records;
  readonly replyMs: number;
  readonly sharing: Turns;
  readonly signal?: AbortSignal;
  readonly chains: Chains;
  /** While one far board's answer is on its way, the first link can carry another's request. */
  protected readonly farAtOnce: number = 2;
  private readonly options: AccessOptions;
  private readonly bleTurns: LimitFunction;
  private startingWaker?: Promise<Waker>;
  private bluetooth?: Bluetooth;

  constructor(fleet: Fleet, options: AccessOptions = {}) {
    super();
    this.fleet = fleet;
    this.options = options;
    const { passwords, keys } = secretsIn(options);
    this.passwords = passwords;
    this.keys = { ...keys };
    checkPassword(this.passwords.current ?? "");
    this.records = options.records ?? new Records();
    this.replyMs = options.replyMs ?? DEFAULT_REPLY_MS;
    this.sharing = new Turns(options.sharing, SILENT_REPLIES * this.replyMs);
    this.signal = options.signal;
    this.bleTurns = pLimit(options.connections ?? DEFAULT_CONNECTIONS);
    this.chains = new Chains({
      boards: fleet.boards,
      atOnce: () => this.farAtOnce,
      reachMs: () => this.mostOf(reachMsOf),
      hops: () => buildOptionsOf(fleet).hops ?? 1,
      records: this.records,
      askMs: () => this.mostOf(askMsOf),
      signal: this.signal,
      contact: (board) => this.contactWith(board),
      dialOf: (board) => this.dialOf(board),
      logIn: (board, dial) => this.openBy(dial, board.port, CHAIN_REPLIES * this.replyMs),
      wait: (work) => this.whileBoardsWork(work),
      note: (board, note) => this.emit("note", board, note),
    });
  }

  /** Keeps one more key out of what the boards print. */
  conceal(key: string): void {
    this.keys.others = [...new Set(this.keys.others).add(key.toLowerCase())];
  }

  /**
   * Runs a job on each board. One that fails does not stop the others. Those beyond the host's range
   * come first, unless the job `onlyListens`.
   */
  async visitAll<T>(
    job: Job<T>,
    boards = this.fleet.boards,
    { onlyListens = false, halter }: { onlyListens?: boolean; halter?: Halter } = {},
  ): Promise<Outcome<T>[]> {
    const startMs = Date.now();
    await this.sharing.survey(this.fleet.boards);
    const overBle = boards.filter((board) => !this.sharing.isAtHand(board));
    // Before any job, because a job may stop the leader.
    if (overBle.length > 0) {
      await this.waker().then(
        (waker) => waker.wake(overBle),
        // Each of these boards fails by itself, with the cause.
        () => {},
      );
    }
    const settle = (board: FleetBoard, visit: Promise<T>): Promise<Outcome<T>> =>
      visit.then(
        (value) => ({ board, ok: true, value }),
        (error) => {
          this.emit("failure", board, error);
          return { board, ok: false, error };
        },
      );
    const far = await (onlyListens
      ? this.chains.visitTogether(boards, job, settle)
      : this.chains.visitInTurn(boards, job, settle, halter));
    const waitedMs = Date.now() - startMs;
    return Promise.all(
      boards.map(
        (board) =>
          far.get(board) ??
          settle(board, this.visit(board, job, overBle.includes(board) ? waitedMs : 0)),
      ),
    );
  }

  /** Opens a board's console, runs the job, and closes it. `waitedMs` were spent on it already. */
  visit<T>(board: FleetBoard, job: Job<T>, waitedMs = 0): Promise<T> {
    const run = (): Promise<T> => this.persist(board, job, Date.now() - waitedMs);
    if (parsePort(board.port).kind !== "ble") return run();
    if (this.bleTurns.activeCount + this.bleTurns.pendingCount >= this.bleTurns.concurrency) {
      this.emit("note", board, "waiting for one of the adapter's connections");
    }
    return this.bleTurns(run);
  }

  /** One try, with no queue. The caller closes the console. */
  async open(board: FleetBoard, silentSinceMs = Date.now()): Promise<BoardConsole> {
    return this.openBy(this.dialOf(board, silentSinceMs), board.port);
  }

  protected dialOf(board: FleetBoard, silentSinceMs = Date.now()): Dial {
    const port = parsePort(board.port);
    return this.sharing.at(board, async (listener) => {
      if (port.kind === "tcp") return openTcp(port, this.replyMs, listener);
      if (port.kind === "serial")
        return openSerial(port.path, board.baud ?? DEFAULT_BAUD, listener);
      const waker = await this.waker();
      return waker.bluetooth.connect(await waker.find(port.target, silentSinceMs), listener);
    });
  }

  /** Starts Bluetooth, the first time that it is needed. */
  waker(): Promise<Waker> {
    if (this.fleet.virtual) return Promise.reject(new Error(VIRTUAL_AIR));
    this.startingWaker ??= this.startBluetooth().then(
      (bluetooth) =>
        new Waker(bluetooth, {
          fleet: this.fleet,
          reachMs: this.mostOf(reachMsOf),
          keys: this.keys,
          replyMs: this.replyMs,
          signal: this.signal,
          isWired: (board) => this.sharing.isAtHand(board),
          openWired: (board) => this.open(board),
          openBle: (sighting) => this.openBle(bluetooth, sighting),
        }),
    );
    return this.startingWaker;
  }

  /** Lets go of the Bluetooth adapter, which would keep the process alive. */
  async close(): Promise<void> {
    const waker = await this.startingWaker?.catch(() => undefined);
    this.startingWaker = this.bluetooth = undefined;
    waker?.bluetooth.close();
    this.sharing.leaveAdapter();
  }

  /** For one who stays with the boards that it has. A scan remembers every device that passes. */
  async stopScanning(): Promise<void> {
    await (await this.startingWaker?.catch(() => undefined))?.bluetooth.stopScanning();
  }

  private async startBluetooth(): Promise<Bluetooth> {
    await this.sharing.takeAdapter();
    this.bluetooth = await Bluetooth.open(this.replyMs, this.options);
    return this.bluetooth;
  }

  /** Virtual boards whose time stands still need more than waiting. */
  protected whileBoardsWork<T>(work: Promise<T>): Promise<T> {
    return work;
  }

  private contactWith(board: FleetBoard): Contact {
    const port = parsePort(board.port);
    if (port.kind !== "ble" || this.sharing.isAtHand(board)) return "good";
    const sighting = this.bluetooth?.find(port.target);
    return sighting ? contactAt(sighting.peripheral.rssi) : "none";
  }

  private openBle(bluetooth: Bluetooth, sighting: Sighting): Promise<BoardConsole> {
    const listed = this.fleet.boards.find(({ port }) => {
      const parsed = parsePort(port);
      return parsed.kind === "ble" && sighting.answersTo(parsed.target);
    });
    return this.openBy((listener) => bluetooth.connect(sighting, listener), listed?.port);
  }

  /** Opens a logged-in console on any link. `port` is the board's in the fleet file, if it is listed. */
  protected async openBy(dial: Dial, port?: string, replyMs = this.replyMs): Promise<BoardConsole> {
    const { passwords, keys, records } = this;
    // Once a board has had our lock, whatever asks for the password itself in its place is false.
    const ports = port ? [port] : this.fleet.boards.map((board) => board.port);
    const mayType = ports.length === 0 || ports.some((one) => !records.lockAt(one));
    const console = await BoardConsole.open(dial, { passwords, keys, replyMs, mayType });
    const { login } = console;
    if (login.kind === "typed") this.options.onWarning?.(TYPED_WARNING);
    if (login.kind === "proved" && port && !records.lockAt(port)) {
      records.noteLock(port, login.lockId);
    }
    return console;
  }

  private persist<T>(board: FleetBoard, job: Job<T>, sinceMs: number): Promise<T> {
    let silentSinceMs = sinceMs;
    const once = async (visit: Visit): Promise<T> => {
      this.signal?.throwIfAborted();
      const console = await this.open(board, silentSinceMs);
      try {
        return await job(console, visit);
      } finally {
        await console.close();
        silentSinceMs = console.silentSinceMs;
      }
    };
    return persist(board, once, {
      pauseMs: ({ failures }, fault) => {
        const ms = (PAUSES[failures - 1] ?? Number.POSITIVE_INFINITY) * this.replyMs;
        const inTime = Date.now() + ms - silentSinceMs < SILENT_REPLIES * this.replyMs;
        // Waking the fleet may have used up the time, and a board that has just sent looks awake.
        const isFirstSlip = failures === 1 && !(fault instanceof Silence);
        return inTime || isFirstSlip ? ms : undefined;
      },
      note: (note) => this.emit("note", board, note),
    });
  }

  /** The most that this comes to, for the fleet file's options or any that a board was flashed with. */
  private mostOf(measure: (fleet: Fleet) => number): number {
    const { fleet, records } = this;
    const groups = fleet.boards.flatMap((board) => groupsOf(records, board));
    return Math.max(
      measure(fleet),
      ...groups.map(({ options }) => measure({ ...fleet, build: options })),
    );
  }
}
