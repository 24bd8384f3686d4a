// Visits the boards that the host cannot reach by itself, each through a chain of nearer ones.

import pLimit from "p-limit";
import type { BoardConsole } from "../console/console.ts";
import { PassingFault } from "../console/link.ts";
import type { FleetBoard } from "../fleet/file.ts";
import { type Job, persist, type Visit } from "../fleet/job.ts";
import { OutOfReach } from "../fleet/waker.ts";
import type { Halter } from "./halting.ts";
import { type Exploration, Router, type RouterHost } from "./router.ts";
import { farthestFirst } from "./ways.ts";

/** How many tries in a row may fail without headway. */
const MAX_FAILURES = 4;
/** A search for new boards keeps them open as long as for so many visits. */
const EXPLORING_VISITS = 5;

export interface ChainHost extends RouterHost {
  /** How many far boards are visited at once. */
  atOnce(): number;
}

/** Turns a visit's result or error into its outcome, as soon as there is one. */
export type Settle<T, Outcome> = (board: FleetBoard, visit: Promise<T>) => Promise<Outcome>;

export class Chains {
  private readonly host: ChainHost;
  private readonly router: Router;
  /** One far board is connected to at a time, since each may need the carriers moved. */
  private readonly turns = pLimit(1);
  /** One for each job that has a far board to itself. It resolves when that lets go. */
  private readonly underWay = new Set<Promise<void>>();
  /** The boards before each, when it was last reached. */
  private readonly taken = new Map<FleetBoard, FleetBoard[]>();
  private rounds = 0;

  constructor(host: ChainHost) {
    this.host = host;
    this.router = new Router(host);
  }

  /** The names of the boards through which this one was last reached. */
  via(board: FleetBoard): string[] {
    return (this.taken.get(board) ?? []).map(({ name }) => name);
  }

  /** For a board that could not be reached: the nearest that could, if that has heard it. */
  hearerOf(board: FleetBoard): FleetBoard | undefined {
    return this.router.hearerOf(board);
  }

  /** Whether another board was last reached through this one. */
  leadsOn(board: FleetBoard): boolean {
    return [...this.taken.values()].some((way) => way.includes(board));
  }

  /**
   * Runs the job on those of these boards that are far, a few at a time, and on none before those
   * that lie beyond it. The boards that it leaves out are for the host to reach by itself, afterwards.
   */
  async visitInTurn<T, Outcome>(
    boards: FleetBoard[],
    job: Job<T>,
    settle: Settle<T, Outcome>,
    halter?: Halter,
  ): Promise<Map<FleetBoard, Promise<Outcome>>> {
    const far = this.farOf(boards);
    if (far.length === 0) return new Map();
    return this.round(
      far,
      async () => {
        const { chains, outcomes } = await this.plan(far, settle);
        const { router } = this;
        const { tree } = router;
        const waiting = farthestFirst(
          chains.toSorted((a, b) => tree.standing(b) - tree.standing(a)),
        );
        for (const board of waiting) this.host.note(board, "waiting for its turn");
        const left = new Set(chains);
        const running = new Set<Promise<unknown>>();
        const isReady = (board: FleetBoard): boolean =>
          ![...left].some((way) => way.slice(0, -1).includes(board));
        while (left.size > 0) {
          // A board that had to wait for room would then have the chain made anew, out of its turn.
          const mayBegin = (board: FleetBoard): boolean =>
            isReady(board) && (running.size === 0 || router.hasRoomFor(board));
          const board = await this.turns(() =>
            running.size < this.host.atOnce() ? waiting.find(mayBegin) : undefined,
          );
          if (!board) {
            if (running.size > 0) await Promise.race(running);
            continue;
          }
          waiting.splice(waiting.indexOf(board), 1);
          const outcome = settle(
            board,
            this.persist(board, (visit) => this.visit(job, visit)),
          );
          const run: Promise<unknown> = outcome.then(() => {
            running.delete(run);
            for (const way of left) if (way.at(-1) === board) left.delete(way);
          });
          outcomes.set(board, outcome);
          running.add(run);
        }
        return outcomes;
      },
      { halter },
    );
  }

  /**
   * The same for a job that only listens. It runs on all far boards at once, and on the near ones at
   * which their chains begin. Their consoles carry meanwhile.
   */
  async visitTogether<T, Outcome>(
    boards: FleetBoard[],
    job: Job<T>,
    settle: Settle<T, Outcome>,
  ): Promise<Map<FleetBoard, Promise<Outcome>>> {
    const { tree } = this.router;
    const far = this.farOf(boards);
    if (far.length === 0 && !boards.some((board) => tree.beginsAt(board))) return new Map();
    return this.round(far, async () => {
      const { chains, outcomes } = await this.plan(far, settle);
      const firsts = boards.filter(
        (board) => tree.beginsAt(board) || chains.some(([first]) => first === board),
      );
      const nearestFirst = chains.toSorted((a, b) => a.length - b.length);
      for (const board of [...firsts, ...nearestFirst.map((way) => way[way.length - 1])]) {
        outcomes.set(
          board,
          settle(
            board,
            this.persist(board, (visit) => this.stay(job, visit)),
          ),
        );
      }
      return outcomes;
    });
  }

  /** Has every board that can be reached, from the fleet's or these, listen. Gives the new ones. */
  explore(entries: FleetBoard[], exploration: Exploration): Promise<FleetBoard[]> {
    const { router } = this;
    for (const board of entries) router.boards.add(board);
    const known = new Set(router.boards);
    router.exploration = exploration;
    return this.round(
      [],
      async () => {
        await this.turns(() => router.find("all"));
        return [...router.boards].filter((board) => !known.has(board));
      },
      { visits: EXPLORING_VISITS },
    );
  }

  private farOf(boards: FleetBoard[]): FleetBoard[] {
    for (const board of boards) this.taken.delete(board);
    return boards.filter((board) => this.host.contact(board) !== "good");
  }

  /** Within a round, carriers are kept from one visit to the next. After it, only listeners' are left. */
  private async round<T>(
    boards: FleetBoard[],
    work: () => Promise<T>,
    { visits = boards.length, halter }: { visits?: number; halter?: Halter } = {},
  ): Promise<T> {
    for (const board of boards) this.router.boards.add(board);
    if (this.rounds++ === 0) this.router.beginRound(Math.max(visits, 1), halter);
    try {
      return await work();
    } finally {
      if (--this.rounds === 0) this.router.endRound();
      await this.tidy();
    }
  }

  private async tidy(): Promise<void> {
    if (this.rounds === 0) await this.turns(() => this.router.tree.prune());
  }

  /** The ways that lead through other boards, and the outcomes of the boards that have none. */
  private async plan<T, Outcome>(
    far: FleetBoard[],
    settle: Settle<T, Outcome>,
  ): Promise<{ chains: FleetBoard[][]; outcomes: Map<FleetBoard, Promise<Outcome>> }> {
    const outcomes = new Map<FleetBoard, Promise<Outcome>>();
    const ways = await this.turns(() => this.router.find(far)).catch((error) => {
      // The host's own visits then tell of it.
      if (!this.host.signal?.aborted) throw error;
    });
    // One that the host hears weakly is tried by the host itself.
    for (const board of far.filter((board) => this.host.contact(board) === "none")) {
      const cause = ways && !ways.has(board) && this.router.explain(board);
      if (cause) outcomes.set(board, settle(board, Promise.reject(new OutOfReach(cause))));
    }
    const chains = far.map((board) => ways?.get(board)?.boards ?? []);
    return { chains: chains.filter(({ length }) => length > 1), outcomes };
  }

  /** With no pause, since finding another way takes its time. */
  private persist<T>(board: FleetBoard, once: (visit: Visit) => Promise<T>): Promise<T> {
    return persist(board, once, {
      pauseMs: ({ failures }) => (failures > MAX_FAILURES ? undefined : 0),
      note: (note) => this.host.note(board, note),
    });
  }

  private async visit<T>(job: Job<T>, visit: Visit): Promise<T> {
    const { router } = this;
    const { board } = visit;
    // Otherwise a way that is only busy would seem to be none.
    const awaitRoom = async (): Promise<void> => {
      while (this.underWay.size > 0 && !router.hasRoomFor(board)) await Promise.race(this.underWay);
    };
    let leave!: () => void;
    const { way, console } = await this.turns(async () => {
      const reached = await this.reach(board, (way) => router.tree.open(way), awaitRoom);
      const letGo = router.tree.hold(reached.way);
      const left = new Promise<void>((resolve) => {
        leave = () => {
          letGo();
          this.underWay.delete(left);
          resolve();
        };
      });
      this.underWay.add(left);
      return reached;
    });
    try {
      const value = await job(console, visit);
      // A new program may have no leader yet that the host can reach, should this run be cut short.
      if (console.answering) await router.keepOpen(console).catch(() => {});
      return value;
    } catch (error) {
      if (error instanceof PassingFault && !console.answering) router.blame(way, error);
      throw error;
    } finally {
      await console.close().finally(leave);
    }
  }

  private async stay<T>(job: Job<T>, visit: Visit): Promise<T> {
    const { tree } = this.router;
    const { board } = visit;
    let letGo = (): void => {};
    const join = async (way: FleetBoard[]): Promise<BoardConsole> => {
      const carrier = await tree.extend(way);
      letGo = tree.hold(way);
      // So that the job learns of it.
      carrier.ended.then(() => carrier.console.close());
      return carrier.console;
    };
    const { console } = await this.round([board], () => this.turns(() => this.reach(board, join)));
    try {
      return await job(console, Object.assign(visit, { carries: true }));
    } finally {
      letGo();
      await this.tidy();
    }
  }

  private reach(
    board: FleetBoard,
    open: (way: FleetBoard[]) => Promise<BoardConsole>,
    beforeEachTry?: () => Promise<void>,
  ): Promise<{ way: FleetBoard[]; console: BoardConsole }> {
    return this.router.by(
      board,
      async (way) => {
        this.taken.set(board, way.slice(0, -1));
        if (way.length > 1)
          this.host.note(board, `connecting through ${this.via(board).join(", ")}`);
        return { way, console: await open(way) };
      },
      beforeEachTry,
    );
  }
}
