import { describe, expect, test } from "vitest";
import { MESSAGE_CONDITIONS } from "../../../sim/scenario/messages.ts";
import { play, SETTLED } from "./play.ts";

const SEND_OWN = "run on b1: election.members().forEach((m) => election.send(m.address, [7]))";

/** Steps after which a condition holds, further steps after which it does not, and the reason. */
// biome-ignore format: a table
const CASES = [
  ["reports of b2 arrived", ["report 5 times on b2", "wait 2min"], ["report on b2"], /b2 reported at 245\.\d+ s, in vain/],
  ["no report is waiting", [], ["report on b3"], /b3 reported at/],
  ["queues of all are empty", ["report on b3", "wait 3min"], ["report on b3"], "b3 holds 1"],
  ["b1 collected 4 5 from b2 once", ["run on b2: election.report([4, 5])", "wait 2min"], ["mark"], "b2 did so 0 times"],
  ["messages to b2 arrived", ["send to b2", "wait 1min"], ["send to b2"], /b2 lacks that of 185\.\d+ s/],
  ["messages to b2 arrived", ["send to b2", "wait 1min"], ["mark"], "b2 has been sent none"],
  ["no message is waiting", ["send to followers", "wait 1min"], ["send to b3"], /b1 has had no "sent" event for .* to b3/],
  ["b2 b3 got message 7 once", [SEND_OWN, "wait 1min"], [SEND_OWN, "wait 1min"], "b2 did so 2 times"],
  ["b1 emitted sent twice", ["send to b2 every 20s", "wait 40s", "stop sending to all", "wait 1min"], ["mark"], "b1 did so 0 times"],
];

describe("a condition on reports or messages", () => {
  test.each(CASES)("%s holds after %j, but not after %j", async (text, before, after, reason) => {
    const check = ["wait 100ms", `expect ${text}`];
    const outcome = await play([...SETTLED, ...before, ...check, ...after, ...check]);
    expect(outcome).toMatchObject({ passed: false, met: 1 });
    expect(outcome.failure.reason).toMatch(reason);
  });

  test("is left out of these cases only if it needs firmware that is spoilt", () => {
    const names = new Set(["b1", "b2", "b3"]);
    const untried = MESSAGE_CONDITIONS.filter(
      (form) => !CASES.some(([text]) => form.read(text, names)),
    );
    expect(untried.map(({ usage }) => usage)).toEqual([...REPORT_PROMISES, ...MESSAGE_PROMISES]);
  });

  test("does not take the leader's own report for everybody's", async () => {
    const lines = ["block b2 for 2s", "report on all", "expect reports of all arrived within 1s"];
    const { failure } = await play([...SETTLED, "power off b3", ...lines]);
    expect(failure.reason).toMatch(/b2 reported at .* in vain/);
  });

  test("cannot pass for want of reports", async () => {
    const { failure } = await play([...SETTLED, "expect reports of all arrived"]);
    expect(failure.reason).toBe('no "report on" line has made any');
  });
});

const REPORT_PROMISES = ["no report is repeated", "no report is lost", "no report is mistimed"];
const MESSAGE_PROMISES = ["no message is repeated", "no message is lost"];

/** Plays on firmware whose listeners to `event` get what `how` hands to `hear`. Says why it failed. */
async function playSpoilt(event, how, lines, more = "") {
  const spoil = `var on = election.on;
    election.on = function (event, hear) {
      on(event, event === "${event}" ? function (bytes, member, about) { ${how} } : hear);
    };${more}`;
  const onBoard = (board, built) => board.flash({ ...built, code: `${built.code};${spoil}` });
  const promises = `expect ${[...REPORT_PROMISES, ...MESSAGE_PROMISES].join(" and ")} from now on`;
  const { failure } = await play([lines[0], promises, ...lines.slice(1)], { onBoard });
  return failure?.reason;
}

const HEAR = "hear(bytes, member, about)";
const matching = (reason) => reason && expect.stringMatching(reason);

test.each([
  [HEAR, undefined],
  [`${HEAR}; ${HEAR}`, /b1 got b1's report of .* twice/],
  ["hear(bytes, { id: 1 }, about)", /as another board's/],
  [`bytes[7] = 9; ${HEAR}`, /b1 got a report that nobody made/],
  [`${HEAR}; if (global.held) hear(held, member, about); held = bytes`, /after a newer one/],
  [`if (bytes[4]) ${HEAR}`, /is missing, and its sender was never told/],
  [`about.serial = 1; ${HEAR}`, /a serial number that did not rise/],
  [`about.lost = 1; ${HEAR}`, /with 1 lost before it, but 0 were dropped/],
  [`about.atMs -= 1500; ${HEAR}`, undefined],
  [`about.atMs -= 2500; ${HEAR}`, /with a time that is out by -2\.\d+ s/],
])("where firmware does %s, the ledger finds %s", async (how, reason) => {
  const lines = ["boards 1", "power on b1", "wait 5s", "report 2 times on b1", "wait 1s"];
  expect(await playSpoilt("report", how, lines)).toEqual(matching(reason));
});

describe("a queue that overflows", () => {
  const lines = [
    "boards 1",
    "power on b1",
    "run on b1: election.stop()",
    "report 66 times on b1",
    "wait 10s",
    "run on b1: election.start()",
    "expect reports of b1 arrived within 2min",
  ];
  const hideRefusals =
    "var report = election.report; election.report = function (b) { report(b); return true; }";

  test.each([
    ["is no fault if both ends are told", HEAR, "", undefined],
    ["must tell the leader", `about.lost = 0; ${HEAR}`, "", /any leader was never told/],
    ["must tell the caller", HEAR, hideRefusals, /its sender was never told/],
  ])("%s", async (_, how, more, reason) => {
    expect(await playSpoilt("report", how, lines, more)).toEqual(matching(reason));
  });
});

test.each([
  [HEAR, undefined],
  [`about.repeat = false; ${HEAR}`, /b1 got b2's report .* again, and not marked as a repeat/],
  [`about.serial += about.repeat; ${HEAR}`, /as number 2, which first was 1/],
])("where a report comes to a second leader, which does %s, it finds %s", async (how, reason) => {
  const lines = [
    "boards 2",
    "split b1 from b2",
    "power on all",
    "wait 10s",
    "report on b2",
    "wait 1s",
    "run on b2: election.setEligible(false)",
    "join all",
    "expect b1 emitted report once and b2 emitted report once within 10min",
    "wait 1s",
  ];
  expect(await playSpoilt("report", how, lines)).toEqual(matching(reason));
});

test.each([
  ["hear(bytes)", undefined],
  ["hear(bytes); hear(bytes)", /b2 got the message of .* twice/],
  ["bytes[7] = 9; hear(bytes)", /b2 got a message that nobody sent/],
  ["", /b1 was told that the message .* arrived, and it has not/],
])("where a member does %j with a message, the ledger finds %s", async (how, reason) => {
  const lines = [...SETTLED, "send to b2", "expect no message is waiting within 1min", "wait 1s"];
  expect(await playSpoilt("message", how, lines)).toEqual(matching(reason));
});
