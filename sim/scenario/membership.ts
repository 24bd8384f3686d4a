// The lines of a scenario about members, their numbers and their priorities.

import type { VirtualBoard } from "../ble/board.ts";
import { agreedLeader } from "../ble/world.ts";
import { type Check, every, oneLeaderFault } from "./conditions.ts";
import { type Form, form } from "./form.ts";
import type { Stage } from "./stage.ts";

function setPriority(stage: Stage, boards: VirtualBoard[], priority: number): void {
  for (const board of boards) {
    stage.history(board).priority = priority;
    board.run(`election.setPriority(${priority});`);
  }
}

export const MEMBER_ACTIONS: Form<unknown>[] = [
  form("set priority of {boards} to {priority}", setPriority),
];

/** A number lapses with time, and so may have since the board last woke. */
function numberOf(board: VirtualBoard): number | null {
  return board.election?.status().number ?? null;
}

function hasNumber(board: VirtualBoard): string {
  return `has ${numberOf(board) ? `number ${numberOf(board)}` : "no number"}`;
}

/** A leader that is elected anew numbers anew. A board that has hung can no longer use its number. */
function sharedNumber(stage: Stage): string | undefined {
  const holders = new Map<number, VirtualBoard>();
  for (const board of stage.world.boards) {
    const { leader, number, epoch = 0 } = board.status ?? {};
    if (!leader || !number || board.cpu.isHung) continue;
    const seat = (leader * 256 + epoch) * 256 + number;
    const other = holders.get(seat);
    if (other && numberOf(other) && numberOf(board)) {
      return `${other.name} and ${board.name} both have number ${number}`;
    }
    if (!other || numberOf(board)) holders.set(seat, board);
  }
  return undefined;
}

/** Holds if each board has a number, and its leader lists it under that number. */
function areMembers(stage: Stage, boards: VirtualBoard[]): ReturnType<Check> {
  const lists = new Map(
    stage.world.boards
      .filter(({ status }) => status?.role === "leader")
      .map(({ status, election }) => [status?.id ?? null, election?.members?.()]),
  );
  return every(boards, ({ status }) => {
    if (!status?.number) return "has no number";
    const listed = lists.get(status.leader)?.find(({ id }) => id === status.id)?.number;
    const lead = `has number ${status.number}, and its leader`;
    return listed !== status.number && `${lead} ${listed ? `says ${listed}` : "does not list it"}`;
  })();
}

function members(stage: Stage, boards: VirtualBoard[]): Check {
  return stage.remember(() => areMembers(stage, boards));
}

function areNumbered(stage: Stage, boards: VirtualBoard[]): ReturnType<Check> {
  const size = boards.length;
  return (
    oneLeaderFault(stage, boards) ||
    every(boards, (board) => {
      const { status } = board;
      if (!status?.number || status.number > size) return hasNumber(board);
      return status.size !== size && `counts ${status.size} members, not ${size}`;
    })() ||
    sharedNumber(stage) ||
    areMembers(stage, boards) ||
    every(boards, (board) => !numberOf(board) && hasNumber(board))()
  );
}

function keptNumbers(stage: Stage, boards: VirtualBoard[], mayChange: number): Check {
  return stage.remember(() => {
    const changes = boards.flatMap((board) => {
      const { markNumber } = stage.history(board);
      if (!markNumber) return `${board.name} had no number at the last mark`;
      if (numberOf(board) === markNumber) return [];
      return `${board.name} ${hasNumber(board)}, and had ${markNumber}`;
    });
    return changes.length > mayChange && changes.slice(0, mayChange + 1).join("; ");
  });
}

function highestPriorityLeads(stage: Stage): ReturnType<Check> {
  const leader = agreedLeader(stage.fleet);
  if (!leader) return oneLeaderFault(stage, stage.fleet);
  const { priority } = stage.history(leader);
  return every(stage.fleet, (board) => {
    const own = stage.history(board).priority;
    const outranks = board.powered && own > priority;
    return outranks && `has priority ${own}, and ${leader.name} leads with ${priority}`;
  })();
}

export const MEMBERSHIP: Form<Check>[] = [
  form("numbers are distinct", (stage) => stage.remember(() => sharedNumber(stage))),
  form("{some} are/is numbered", (stage, boards) =>
    stage.remember(() => areNumbered(stage, boards)),
  ),
  form("{some} are members", members),
  form("{some} is a member", members),
  form("{some} have/has no number", (stage, boards) =>
    stage.remember(every(boards, (board) => numberOf(board) !== null && hasNumber(board))),
  ),
  form("{board} has number {number}", (stage, board, number) =>
    stage.remember(every([board], () => numberOf(board) !== number && hasNumber(board))),
  ),
  form("{some} kept their/its numbers/number", (stage, boards) => keptNumbers(stage, boards, 0)),
  form("at most {number} of {some} changed number", (stage, most, boards) =>
    keptNumbers(stage, boards, most),
  ),
  form("{board} has {number} members/member", (stage, board, size) =>
    stage.remember(
      every([board], ({ election }) => {
        const listed = election?.members?.().length ?? 0;
        return listed !== size && `has ${listed}`;
      }),
    ),
  ),
  form("the highest priority leads", (stage) => stage.remember(() => highestPriorityLeads(stage))),
];
