import type { BoardProfile } from "../../boards/profiles.ts";
import type { Random } from "../random.ts";
import { Scheduler } from "../scheduler.ts";
import { Air } from "./air.ts";
import { type Firmware, VirtualBoard } from "./board.ts";
import { DEFAULT_MODEL, type Model } from "./model.ts";

/** Every packet is tried against every listener, so the work grows with the square of this. */
export const MAX_VIRTUAL_BOARDS = 2048;

/** One room: virtual time, the air, and the boards that share them. */
export class World extends Scheduler {
  readonly random: Random;
  readonly model: Model;
  readonly air: Air;
  readonly boards: VirtualBoard[] = [];

  constructor(random: Random, model: Partial<Model> = {}) {
    super();
    this.random = random;
    this.model = { ...DEFAULT_MODEL, ...model };
    this.air = new Air(this, this.model, random.fork());
  }

  /** Adds an empty board, switched off. */
  addBoard(profile: BoardProfile, name = `b${this.boards.length + 1}`): VirtualBoard {
    const board = new VirtualBoard(this, name, profile);
    this.boards.push(board);
    return board;
  }

  /** Adds boards that hold this firmware, switched off. */
  addFleet(firmware: Firmware, count: number): VirtualBoard[] {
    return Array.from({ length: count }, () => {
      const board = this.addBoard(firmware.profile);
      board.flash(firmware);
      return board;
    });
  }
}

/** The one leader among the boards that are on, if there is exactly one and all of them name it. */
export function agreedLeader(boards: readonly VirtualBoard[]): VirtualBoard | undefined {
  const leader = boards.find((board) => board.status?.role === "leader");
  const names = (board: VirtualBoard): boolean =>
    board === leader ||
    !board.powered ||
    (board.status?.role === "follower" && board.status.leader === leader?.status?.id);
  return boards.every(names) ? leader : undefined;
}
