// Followers sleep, and cannot be connected to. The leader can, and `serve` has it wake them.

import pLimit from "p-limit";
import { firmwareConfig } from "../../bundler/options.ts";
import type { Bluetooth } from "../console/bluetooth.ts";
import type { BoardConsole } from "../console/console.ts";
import { pause } from "../console/link.ts";
import { parsePort } from "../console/port.ts";
import type { Keys } from "../console/redact.ts";
import type { Sighting } from "../console/sighting.ts";
import { buildOptionsOf, type Fleet, type FleetBoard } from "./file.ts";
import { currentFormat, type Format } from "./format.ts";
import { format1 } from "./format1.ts";

/** Enough for every board to be flashed in its turn. */
const SERVE_BASE_MS = 60_000;
const SERVE_MS_A_BOARD = 10_000;
/** The most that `election.serve` takes. */
export const MAX_SERVE_MS = 2_550_000;

/** The board offers no connection. It may be gone, or only in an election, which it keeps quiet for. */
export class OutOfReach extends Error {
  override readonly name = "OutOfReach";
}

export interface WakerContext {
  fleet: Fleet;
  /** The longest that the leader's word takes to reach a board. */
  reachMs: number;
  keys: Keys;
  replyMs: number;
  signal?: AbortSignal;
  /** Whether it has a wire, or another command's connection that serves as one. */
  isWired(board: FleetBoard): boolean;
  openWired(board: FleetBoard): Promise<BoardConsole>;
  openBle(sighting: Sighting): Promise<BoardConsole>;
}

function bleTargets(boards: FleetBoard[]): string[] {
  return boards
    .map(({ port }) => parsePort(port))
    .flatMap((p) => (p.kind === "ble" ? p.target : []));
}

/** The longest that the leader's word takes to reach a board, in this release or the last. */
export function reachMsOf(fleet: Fleet): number {
  return Math.max(currentFormat(fleet).reachMs, format1(fleet).reachMs);
}

/** The longest that a member's word takes to reach its leader, which listens once in each collection. */
export function askMsOf(fleet: Fleet): number {
  return firmwareConfig(buildOptionsOf(fleet)).reportMs + reachMsOf(fleet);
}

export class Waker {
  readonly bluetooth: Bluetooth;
  private readonly context: WakerContext;
  private readonly targets: string[];
  /** A fleet that is being upgraded has leaders of both. */
  private readonly formats: Format[];
  private readonly reachMs: number;
  private readonly serveMs: number;
  /** When each leader may be asked again. */
  private readonly askAgainAtMs = new Map<Sighting, number>();
  /** Whoever waits here holds a turn and no connection, so the adapter has room for one. */
  private readonly asking = pLimit(1);
  /** When the last `serve` will have reached the followers, and they will have been seen. */
  private awakeByMs = 0;
  private refusal = "";

  constructor(bluetooth: Bluetooth, context: WakerContext) {
    this.bluetooth = bluetooth;
    this.context = context;
    this.targets = bleTargets(context.fleet.boards);
    this.formats = [currentFormat(context.fleet), format1(context.fleet)];
    this.reachMs = context.reachMs;
    this.serveMs = Math.min(SERVE_BASE_MS + SERVE_MS_A_BOARD * this.targets.length, MAX_SERVE_MS);
  }

  /** Returns once these boards can be connected to, or once all that can be woken have been. */
  async wake(boards?: FleetBoard[]): Promise<void> {
    const targets = boards && bleTargets(boards);
    const awake = (): boolean => !!targets?.every((target) => this.bluetooth.find(target));
    const listenUntilMs = Date.now() + this.context.replyMs * 0.6;
    await this.until(() => awake() || Date.now() > listenUntilMs);
    // A relay of release 0.1 offers a connection for a moment with each heartbeat, and is asleep between.
    const relays = this.bluetooth.connectable().filter((sighting) => this.leadsOurFleet(sighting));
    const { isHeartbeat } = format1(this.context.fleet);
    const mayDoze = relays.filter(({ packets }) => packets.some(isHeartbeat)).length > 1;
    if (mayDoze || !awake()) await this.rouse(() => !mayDoze && awake());
  }

  /** Waits for one board, long enough for a fleet that has lost its leader to elect another. */
  async find(target: string, sinceMs: number): Promise<Sighting> {
    const { replyMs, signal } = this.context;
    const startMs = Date.now();
    const deadlineMs = Math.max(sinceMs + this.reachMs + 2 * replyMs, startMs + replyMs * 0.6);
    for (;;) {
      const sighting = this.bluetooth.find(target);
      // What looked like an offer may have been an application's beacon, on a board that sleeps.
      if (sighting?.refused) await this.rouse(() => false);
      if (sighting) return sighting;
      signal?.throwIfAborted();
      if (Date.now() > Math.max(deadlineMs, this.awakeByMs)) {
        throw new OutOfReach(
          this.refusal ||
            "The board is not advertising. Bring it closer, disconnect other hosts from it, or press its button.",
        );
      }
      if (Date.now() > startMs + replyMs * 0.4) await this.askLeaders();
      await pause(replyMs / 50);
    }
  }

  /** Whether it has lately sent a packet, of any kind, that names this fleet and bears its tag. */
  isOfOurFleet({ packets }: Sighting): boolean {
    // While the key is being changed, the leader may hold either.
    const { current, old, others = [] } = this.context.keys;
    const keys = current ? [current, old, ...others].flatMap((key) => key || []) : [];
    return packets.some((packet) => this.formats.some(({ isOurs }) => isOurs(packet, keys)));
  }

  /** A stranger's leader is left alone. */
  private leadsOurFleet(sighting: Sighting): boolean {
    if (!this.formats.some(({ isHeartbeat }) => sighting.packets.some(isHeartbeat))) return false;
    // A listed board may still run other options, and so have another hash or key.
    return this.isOfOurFleet(sighting) || this.targets.some((target) => sighting.answersTo(target));
  }

  /** Has the leader wake its followers, and waits until that has reached them. */
  private async rouse(awake: () => boolean): Promise<void> {
    await this.askLeaders();
    if (Date.now() > this.awakeByMs) await this.askWiredBoards();
    await this.until(() => awake() || Date.now() > this.awakeByMs);
  }

  private askLeaders(): Promise<void> {
    return this.asking(async () => {
      for (const leader of this.bluetooth.connectable().filter((p) => this.leadsOurFleet(p))) {
        if (Date.now() < (this.askAgainAtMs.get(leader) ?? 0)) continue;
        // A leader that has restarted since has forgotten that it was asked.
        let restMs = Math.min(this.serveMs / 2, this.reachMs + 6 * this.context.replyMs);
        try {
          await this.serve(await this.context.openBle(leader));
          this.refusal = "";
        } catch (error) {
          this.refusal = `The board is asleep, and its leader could not be asked to wake it. ${(error as Error).message}`;
          restMs = this.context.replyMs;
        }
        this.askAgainAtMs.set(leader, Date.now() + restMs);
      }
    });
  }

  /** The leader may be on a wire. A wired board that fails is reported by its own visit. */
  private async askWiredBoards(): Promise<void> {
    const wired = this.context.fleet.boards.filter(this.context.isWired);
    await Promise.allSettled(
      wired.map(async (board) => this.serve(await this.context.openWired(board))),
    );
  }

  private async serve(console: BoardConsole): Promise<void> {
    try {
      const served = await console.evaluate(
        `election.status().role=="leader"&&election.serve(${this.serveMs / 1000})`,
      );
      if (served) this.awakeByMs = Date.now() + this.reachMs + this.context.replyMs * 0.6;
    } finally {
      await console.close();
    }
  }

  private async until(done: () => boolean): Promise<void> {
    while (!done() && !this.context.signal?.aborted) await pause(this.context.replyMs / 50);
  }
}
