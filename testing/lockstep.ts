// Reaches virtual boards whose time stands still. It moves only while a board works on a request.

import { setImmediate } from "node:timers/promises";
import pLimit from "p-limit";
import type { BoardConsole } from "../boards/console/console.ts";
import type { Dial } from "../boards/console/link.ts";
import { type AccessOptions, FleetAccess, type Job } from "../boards/fleet/access.ts";
import type { Fleet, FleetBoard } from "../boards/fleet/file.ts";
import { CHALLENGE_MARK } from "../boards/lock/contract.ts";
import type { VirtualBoard } from "../sim/ble/board.ts";
import type { Desk } from "../sim/console/desk.ts";

/** So fast that a request takes little more than the board's own time for it. */
export const LOCKSTEP_BAUD = 10_000_000;
/** An answer comes before the write ends, so this only sets the length of the host's pauses. */
const REPLY_MS = 250;
/** A board that has not answered in this much of its own time is silent. */
const PATIENCE_MS = 5000;
const STEP_MS = 20;
/** How a request asks for its answer, and how the answer looks. */
const REQUEST = /print\("#e",(\d+),/;
const REFUSAL = "Invalid password";
const CHALLENGE = new RegExp(`${CHALLENGE_MARK} .*\\r?\\n`);
const answerTo = (id: string): RegExp => new RegExp(`#e ${id} .*\\r?\\n|${REFUSAL}`);

export class LockstepAccess extends FleetAccess {
  protected override readonly farAtOnce = 1;
  private readonly desk: Desk;
  /** One board at a time, so that the order of events never depends on the host's own timing. */
  private readonly turns = pLimit(1);

  constructor(desk: Desk, fleet: Fleet, options: AccessOptions) {
    super(fleet, { ...options, replyMs: REPLY_MS });
    this.desk = desk;
  }

  /** With no second try: nothing on this wire is lost, and the wall clock would decide on one. */
  override visit<T>(board: FleetBoard, job: Job<T>): Promise<T> {
    return this.turns(async () => {
      this.signal?.throwIfAborted();
      const console = await this.open(board);
      return job(console, { board, failures: 0, madeHeadway() {} }).finally(() => console.close());
    });
  }

  protected override dialOf({ name }: FleetBoard): Dial {
    const { desk } = this;
    const board = desk.world.boards.find((board) => board.name === name) as VirtualBoard;
    return async ({ data, lost }) => {
      const wire = desk.openWire(board, { onData: data, onDrop: lost });
      return { write: async (bytes) => wire.write(bytes), close: async () => wire.disconnect() };
    };
  }

  protected override openBy(dial: Dial, _port?: string, replyMs?: number): Promise<BoardConsole> {
    return super.openBy(this.inStep(dial), undefined, replyMs);
  }

  /** Small steps, since the host must answer the boards that pass bytes on. */
  protected override whileBoardsWork<T>(work: Promise<T>): Promise<T> {
    let isDone = false;
    const step = async (): Promise<T> => {
      for (await setImmediate(); !isDone; await setImmediate()) this.desk.world.runFor(STEP_MS);
      return work;
    };
    return Promise.race([work, step()]).finally(() => {
      isDone = true;
    });
  }

  /** Lets time pass after each request, until it has its answer. */
  private inStep(dial: Dial): Dial {
    const { desk } = this;
    return async (listener) => {
      let heard = "";
      let awaited: RegExp | undefined;
      const link = await dial({
        data(bytes) {
          heard += bytes.toString("latin1");
          if (awaited?.test(heard)) awaited = undefined;
          listener.data(bytes);
        },
        lost() {
          awaited = undefined;
          listener.lost();
        },
      });
      return {
        isSlow: link.isSlow,
        async write(bytes) {
          const id = REQUEST.exec(bytes.toString("latin1"))?.[1];
          if (!id) return link.write(bytes);
          // First, since another board's request may let time pass meanwhile.
          heard = "";
          awaited = answerTo(id);
          await link.write(bytes);
          desk.world.runFor(PATIENCE_MS, () => !awaited);
          if (!heard.includes(REFUSAL)) return;
          // A locked console refuses each line that it was sent, and soon prints what the host must answer.
          heard = "";
          awaited = CHALLENGE;
          desk.world.runFor(PATIENCE_MS, () => !awaited);
        },
        close: () => link.close(),
      };
    };
  }
}
