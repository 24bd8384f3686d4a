// The lines of a scenario about reports and messages. docs/scenarios.md describes each.

import type { VirtualBoard } from "../ble/board.ts";
import { type Check, every, howOften } from "./conditions.ts";
import { Unmet } from "./errors.ts";
import { type Form, form } from "./form.ts";
import type { Stage } from "./stage.ts";

const MAX_BURST = 1000;

/** A line that acts once on each board, one that does so again and again, and one that ends that. */
function repeatable(
  verb: "report on" | "send to",
  stop: "stop reporting on" | "stop sending to",
  act: (stage: Stage, board: VirtualBoard) => void,
): Form<unknown>[] {
  return [
    form(`${verb} {boards} every {interval}`, (stage, boards, ms) => {
      for (const board of boards) {
        const firstMs = stage.world.random.between(0, ms);
        stage.repeat(`${verb} ${board.name}`, firstMs, ms, () => act(stage, board));
      }
    }),
    form(`${verb} {boards}`, (stage, boards) => {
      for (const board of boards) act(stage, board);
    }),
    form(`${stop} {boards}`, (stage, boards) => {
      for (const board of boards) stage.replaceActivity(`${verb} ${board.name}`);
    }),
  ];
}

/** A board that has no leader is sent nothing. */
function sendTo({ world, messages }: Stage, member: VirtualBoard): void {
  const leaderId = member.status?.leader;
  const leader = leaderId && world.boards.find(({ status }) => status?.id === leaderId);
  if (leader) messages.send(leader, member);
}

function setHost({ host }: Stage, isAway: boolean): void {
  if (!host.isConnected) throw new Unmet('there is no host. Add "--gateway NAME" to "boards"');
  host.isAway = isAway;
}

export const MESSAGE_ACTIONS: Form<unknown>[] = [
  form("take the host away", (stage) => setHost(stage, true)),
  form("bring the host back", (stage) => setHost(stage, false)),
  form("report {number} times on {boards}", ({ ledger }, count, boards) => {
    if (count > MAX_BURST) throw new Unmet(`the limit is ${MAX_BURST} reports a line`);
    for (const board of boards) for (let made = 0; made < count; made++) ledger.report(board);
  }),
  ...repeatable("report on", "stop reporting on", ({ ledger }, board) => ledger.report(board)),
  ...repeatable("send to", "stop sending to", sendTo),
];

export const MESSAGE_CONDITIONS: Form<Check>[] = [
  form("no report is repeated", (stage) => () => stage.ledger.faults.repeated),
  form("no report is lost", (stage) => () => stage.ledger.faults.lost),
  form("no report is mistimed", (stage) => () => stage.ledger.faults.mistimed),
  form("no report is waiting", ({ ledger, world }) =>
    every(world.boards, (board) => ledger.waiting(board)),
  ),
  form("queues/queue of {some} are/is empty", (_, boards) =>
    every(boards, ({ status }) => !!status?.waiting && `holds ${status.waiting}`),
  ),
  form("reports/report of {some} arrived", ({ ledger }, boards): Check => {
    const arrived = every(boards, (board) => ledger.waiting(board));
    return () => (ledger.isEmpty ? 'no "report on" line has made any' : arrived());
  }),
  form("{board} collected {bytes} from {some} {times}", (stage, leader, bytes, boards, times) =>
    howOften(boards, times, (board) => {
      const report = `${stage.history(board).id} ${bytes.join()}`;
      return stage.history(leader).collected.get(report) ?? 0;
    }),
  ),
  form("no message is repeated", (stage) => () => stage.messages.faults.repeated),
  form("no message is lost", (stage) => () => stage.messages.faults.lost),
  form("no message is waiting", (stage) => () => stage.messages.waiting()),
  form("messages/message to {some} arrived", ({ messages }, boards) =>
    every(boards, (board) => messages.missing(board)),
  ),
  form("{some} got message {bytes} {times}", (stage, boards, bytes, times) =>
    howOften(boards, times, (board) => stage.history(board).messages.get(bytes.join()) ?? 0),
  ),
];
