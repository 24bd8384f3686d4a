// Finds ways to far boards from what nearer ones hear, and others when those fail.

import type { Status } from "../../firmware/api-types.ts";
import type { BoardConsole } from "../console/console.ts";
import { PassingFault } from "../console/link.ts";
import { parsePort } from "../console/port.ts";
import type { FleetBoard } from "../fleet/file.ts";
import type { Records } from "../fleet/records.ts";
import { MAX_SERVE_MS, OutOfReach } from "../fleet/waker.ts";
import { isKnownByName, isOf } from "./addresses.ts";
import { type Halter, Halting } from "./halting.ts";
import type { Heard } from "./news.ts";
import { type Known, recall, remember } from "./remembered.ts";
import { Search } from "./search.ts";
import { Tree, type TreeHost } from "./tree.ts";
import { type Contact, type Way, Ways } from "./ways.ts";

/** Enough for each board to be given new firmware in its turn. */
const SERVE_MS_A_BOARD = 120_000;
/** A near board that fails so often in a row is not asked to carry again. */
const MAX_STUMBLES = 2;
/** A member's word may be lost on its way to the leader. It is then repeated in each collection. */
const MORE_WAITS = 2;

export interface RouterHost extends TreeHost {
  boards: FleetBoard[];
  /** The longest that the leader's word takes to reach a board. */
  reachMs(): number;
  hops(): number;
  records: Pick<Records, "ways" | "noteWays">;
  /** The longest that a member's word takes to reach its leader. */
  askMs(): number;
  signal?: AbortSignal;
  /** How well the host reaches it by itself, at this moment. */
  contact(board: FleetBoard): Contact;
  note(board: FleetBoard, note: string): void;
}

/** For a search for boards that the fleet lacks. */
export interface Exploration {
  /** Makes a board of a device, if it looks like one. */
  adopt(heard: Heard): FleetBoard | undefined;
  /** Throws if this board is someone else's, and must not be made to carry. */
  vet(console: BoardConsole): Promise<void>;
}

export class Router {
  readonly tree: Tree;
  readonly boards: Set<FleetBoard>;
  exploration: Exploration | undefined;
  private readonly host: RouterHost;
  private readonly ways = new Ways<FleetBoard>();
  private hasRecalled = false;
  /** The consoles of boards that had no leader when they were last asked. */
  private readonly leaderless = new WeakSet<BoardConsole>();

  // These hold for one round of visits.
  private search!: Search<FleetBoard>;
  private halting!: Halting;
  private serveMs = 0;
  /** A board that is connected does not advertise, so it stays near for the round. */
  private readonly near = new Set<FleetBoard>();
  /**
   * Boards that seem to sleep are left alone until all else has failed, and then tried once. A board
   * that keeps trying to connect misses its heartbeats.
   */
  private readonly sleepers = new Map<FleetBoard, "untried" | "worth a try" | "tried">();
  /** Those that have shown themselves open. While connected, or on a weak link, they would not seem so. */
  private readonly opened = new Set<FleetBoard>();
  /** By leader: the member that asked it to wake its group, and how often more that may have failed. */
  private readonly askedLeaders = new Map<number, { askerId: number; waits: number }>();
  /** Why a board could not be used, and how often in a row. */
  private readonly stumbles = new Map<FleetBoard, { error: Error; count: number }>();

  constructor(host: RouterHost) {
    this.host = host;
    this.boards = new Set(host.boards);
    this.tree = new Tree(host, {
      admit: (board, console) => this.admit(board, console),
      makeRoom: async (board, console) =>
        this.halting.allows(board) && this.halting.halt(board, console, this.search.awaitWaking()),
    });
  }

  /** Forgets what failed, and keeps who hears whom. The boards are kept open for so many visits. */
  beginRound(visits: number, halter?: Halter): void {
    this.halting = new Halting(this.host.wait, halter);
    this.search = new Search(this.host.reachMs());
    this.serveMs = Math.min(SERVE_MS_A_BOARD * visits, MAX_SERVE_MS);
    for (const state of [this.near, this.sleepers, this.opened, this.askedLeaders, this.stumbles])
      state.clear();
    this.ways.forgive();
  }

  /** Notes who hears whom, for the next command. */
  endRound(): void {
    if (this.tree.ids.size === 0) return;
    this.recall();
    this.host.records.noteWays(remember(this.known));
  }

  /** Has boards listen until these have good ways, or no more can be done. Gives all ways that are known. */
  async find(wanted: FleetBoard[] | "all"): Promise<Map<FleetBoard, Way<FleetBoard>>> {
    const { host } = this;
    const wantsNames = wanted === "all" || [...this.boards].some(isKnownByName);
    for (;;) {
      host.signal?.throwIfAborted();
      const ways = this.allWays();
      const able = this.cheapestFirst(ways).filter((board) => !this.isBarred(board));
      const isFound = wanted !== "all" && wanted.every((board) => ways.has(board));
      const weakEnds = isFound ? wanted.flatMap((board) => ways.get(board)?.weakEnds ?? []) : [];
      const around = new Set(weakEnds.flatMap((board) => this.ways.neighboursOf(board)));
      // A way that is longer than the fleet is wide may have a short cut, which nobody has listened for.
      const isLong = (board: FleetBoard): boolean =>
        (ways.get(board)?.boards.length ?? 0) > host.hops() + 1;
      const wantsShortCut = isFound && wanted.some(isLong);
      const mayHelp = (board: FleetBoard): boolean =>
        (around.has(board) && !weakEnds.includes(board)) || (wantsShortCut && !isLong(board));
      const scanner = isFound
        ? this.search.untried(able.filter(mayHelp))
        : this.search.next(able, wanted !== "all");
      if (
        !scanner &&
        (isFound || !(this.waitLonger(able) || this.trySleepers() || this.tryHalting()))
      )
        return ways;
      if (!scanner) continue;
      for (const board of wanted === "all" ? [] : wanted) {
        if (!ways.has(board)) host.note(board, "looking for a way to it");
      }
      const way = (ways.get(scanner) as Way<FleetBoard>).boards;
      const restMs = this.search.restMs(scanner);
      const scan = async (): Promise<void> => {
        const carrier = await this.tree.extend(way);
        // A member forgets its request if an earlier hello is confirmed just then, and a board that
        // has just started may have found its leader since.
        const mustAsk = this.unanswered.length > 0 || this.leaderless.has(carrier.console);
        if (restMs > 0 && mustAsk) await this.keepOpen(carrier.console);
        // Every way begins with one of its links, so a near board listens twice for one that it missed.
        for (let left = way.length === 1 && restMs === 0 ? 2 : 1; left > 0; left--) {
          const devices = await this.tree.scan(scanner, wantsNames, restMs);
          for (const heard of devices) this.hear(scanner, heard);
        }
        this.search.scanned(scanner);
        // Not before the boards are awake, which two open ones show: a leader is always open.
        const open = [...this.opened].filter((board) => !this.near.has(board));
        if (wanted !== "all" && (open.length > 1 || this.search.isAwake)) this.recall();
      };
      await this.attempt(way, scan).catch(() => {});
    }
  }

  /** Whether the best way to a board is good, and free of the jobs that are under way. */
  hasRoomFor(board: FleetBoard): boolean {
    const way = this.allWays(() => true).get(board);
    return !!way && way.weakEnds.length === 0 && this.tree.hasRoomFor(way.boards);
  }

  /** Does the work by the best way to a board, and then by the next best, until there is none. */
  async by<T>(
    board: FleetBoard,
    work: (way: FleetBoard[]) => Promise<T>,
    beforeEachTry?: () => Promise<void>,
  ): Promise<T> {
    for (;;) {
      await beforeEachTry?.();
      const way = (await this.find([board])).get(board)?.boards;
      if (!way) throw new OutOfReach(this.explain(board) ?? "No board can pass anything on to it.");
      try {
        return await this.attempt(way, () => work(way));
      } catch (error) {
        if (this.isBarred(board) && this.stumbles.get(board)?.error === error) throw error;
      }
    }
  }

  /** The fault lies with the first board of the way that no longer carries, or with the link to it. */
  blame(way: FleetBoard[], error: Error): void {
    const board = way.find((board) => !this.tree.carries(board)) ?? way[way.length - 1];
    const parent = way[way.indexOf(board) - 1];
    const mayPass = error instanceof PassingFault || error instanceof OutOfReach;
    const before = this.stumbles.get(board)?.count ?? 0;
    this.stumbles.set(board, { error, count: mayPass ? before + Number(!parent) : MAX_STUMBLES });
    if (!parent || !mayPass) return;
    if (this.sleepers.has(board)) {
      this.sleepers.set(board, "tried");
      return;
    }
    if (this.ways.fail(parent, board).isDown) this.search.doubt(parent);
  }

  /** Of the boards that have a way, the one that hears this one best. */
  hearerOf(board: FleetBoard): FleetBoard | undefined {
    const ways = this.allWays();
    return this.ways.neighboursOf(board).find((other) => ways.has(other));
  }

  /** Why a board has no way, with the nearest that has one. Nothing, if only the host's own radio has looked. */
  explain(board: FleetBoard): string | undefined {
    const reached = [...this.allWays().keys()].filter((other) => other !== board);
    const hearer = this.hearerOf(board);
    const nearest = hearer ?? reached.at(-1);
    const isShut = (other: FleetBoard): boolean =>
      this.isBarred(other) && parsePort(other.port).kind === "ble";
    if (!nearest || reached.every(isShut)) return undefined;
    const barred = [nearest, ...reached].find((other) => this.isBarred(other));
    if (barred) {
      return `It cannot be reached, as ${barred.name} cannot pass anything on. ${this.stumbles.get(barred)?.error.message}`;
    }
    return hearer
      ? `It cannot be reached. The nearest board that can is ${hearer.name}, which has heard it but cannot connect. Check its battery, press its button, or put another board between them. If it has missed a flash, flash the whole fleet.`
      : `It cannot be reached, as no board hears it. The search got as far as ${nearest.name}. Check its battery, press its button, or put another board between them.`;
  }

  /** Keeps a board open to the host for the round, and has its leader wake the rest of its group. */
  async keepOpen(console: BoardConsole): Promise<void> {
    const serve = `election.serve(${this.serveMs / 1000},{fleet:true})`;
    const status = await console.evaluate<Status | null>(
      `global.election&&election.serve&&(${serve},election.status())`,
    );
    if (status && !status.leader) this.leaderless.add(console);
    else this.leaderless.delete(console);
    // With one hop a follower asks nobody, but its leader is in range.
    const leader = (status?.role === "leader" || status?.parent) && status.leader;
    if (!leader) return;
    const asked = this.askedLeaders.get(leader);
    // Another of the group is open, so the word has got through.
    if (asked && asked.askerId !== status.id) asked.waits = 0;
    if (asked) return;
    this.askedLeaders.set(leader, { askerId: status.id, waits: status.parent ? MORE_WAITS : 0 });
    this.search.woke(status.parent ? this.host.askMs() : 0);
    this.ways.forgive();
  }

  private get unanswered(): { waits: number }[] {
    return [...this.askedLeaders.values()].filter(({ waits }) => waits > 0);
  }

  private get known(): Known {
    return { boards: [...this.boards], ways: this.ways, ids: this.tree.ids };
  }

  private recall(): void {
    if (!this.hasRecalled) recall(this.host.records.ways() ?? "", this.known);
    this.hasRecalled = true;
  }

  private async admit(board: FleetBoard, console: BoardConsole): Promise<void> {
    if (!this.host.boards.includes(board)) await this.exploration?.vet(console);
    await this.keepOpen(console);
  }

  private allWays(mayJoin = this.tree.mayJoin.bind(this.tree)): Map<FleetBoard, Way<FleetBoard>> {
    const { tree } = this;
    const contacts = [...this.boards].map((board) => ({
      board,
      contact: this.host.contact(board),
    }));
    // A weak link of the host's own is better than none.
    const best =
      this.near.size > 0 || contacts.some(({ contact }) => contact === "good") ? "good" : "weak";
    for (const { board, contact } of contacts) {
      if (contact === best || tree.beginsAt(board)) this.near.add(board);
    }
    // One that the host hears, but cannot connect to, may be reached through a neighbour.
    const entries = [...this.near].filter((board) => !this.isBarred(board) || !tree.ids.has(board));
    return this.ways.from(
      entries,
      (from, to) =>
        !this.isBarred(from) &&
        tree.ids.has(to) &&
        (this.sleepers.get(to) ?? "worth a try") === "worth a try" &&
        mayJoin(from, to),
    );
  }

  /** Making a carrier takes twice as long as a scan, so the search goes on from the chain that stands. */
  private cheapestFirst(ways: Map<FleetBoard, Way<FleetBoard>>): FleetBoard[] {
    const toMake = (way: FleetBoard[]): number => way.length - this.tree.standing(way);
    return [...ways.values()]
      .map(({ boards }) => boards)
      .sort((a, b) => toMake(a) - toMake(b) || b.length - a.length)
      .map((way) => way[way.length - 1]);
  }

  /** Whether a member may still be asking its leader, and a board can listen for what comes of that. */
  private waitLonger(able: FleetBoard[]): boolean {
    const { unanswered } = this;
    if (unanswered.length === 0 || able.length === 0) return false;
    for (const asked of unanswered) asked.waits--;
    this.search.woke(this.host.askMs() - 2 * this.host.reachMs());
    return true;
  }

  /** Whether there are any left to try. */
  private trySleepers(): boolean {
    const untried = [...this.sleepers].filter(([, state]) => state === "untried");
    for (const [board] of untried) this.sleepers.set(board, "worth a try");
    return untried.length > 0;
  }

  private tryHalting(): boolean {
    const boards = this.halting.resort();
    for (const board of boards) this.stumbles.delete(board);
    return boards.length > 0;
  }

  /** One that will not carry may still be visited. */
  private isBarred(board: FleetBoard): boolean {
    return (this.stumbles.get(board)?.count ?? 0) >= MAX_STUMBLES;
  }

  private hear(scanner: FleetBoard, heard: Heard): void {
    const board =
      [...this.boards].find((board) => isOf(board, heard)) ?? this.exploration?.adopt(heard);
    if (!board) return;
    this.boards.add(board);
    this.tree.ids.set(board, heard.id);
    if (heard.seemsOpen) this.noteOpen(board);
    else if (!this.opened.has(board) && !this.sleepers.has(board))
      this.sleepers.set(board, "untried");
    this.ways.hear(scanner, board, heard.reports, heard.meanDbm);
  }

  private noteOpen(board: FleetBoard): void {
    this.opened.add(board);
    this.sleepers.delete(board);
  }

  private async attempt<T>(way: FleetBoard[], work: () => Promise<T>): Promise<T> {
    try {
      const value = await work();
      for (const [index, board] of way.entries()) {
        if (!this.isBarred(board)) this.stumbles.delete(board);
        this.noteOpen(board);
        this.ways.succeed(way[index - 1], board);
      }
      return value;
    } catch (error) {
      this.blame(way, error as Error);
      throw error;
    }
  }
}
