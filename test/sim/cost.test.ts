// What virtual boards charge for code. `npm run bench:interpreter` checks the figures themselves.

import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { pretokenise } from "../../bundler/pretokenise.ts";
import { withCounters, withoutCounters } from "../../sim/cost/blocks.ts";
import { profileCode } from "../../sim/cost/profile.ts";
import { TALLY, tally } from "../../sim/cost/tally.ts";
import { bareBoards } from "../virtual-fleet.ts";

/** The wake in which a fresh board runs this. */
function wakeOf(code, setUp = "") {
  const { world, boards } = bareBoards(1);
  let last;
  boards[0].on("wake", (wake) => (last = wake));
  boards[0].run(`var a = 1, no = false, f = function (n) { return n }; ${setUp}`);
  boards[0].run(code);
  world.runFor(60_000);
  expect(boards[0].errors).toEqual([]);
  return last;
}

const msOf = (code, setUp) => wakeOf(code, setUp).ms - wakeOf("", setUp).ms;
const WORK = "a = a * 2 % 7;".repeat(20);

test("an empty loop takes the 0.28 ms a turn that Espruino's README_JIT.md gives", () => {
  const loop = (turns) => msOf(`function nojit() {for (i=0;i<${turns};i=i+1);} nojit();`, "var i");
  expect((loop(2000) - loop(1000)) / 1000 / 0.28).toBeCloseTo(1, 0.6);
});

test("twice the statements take twice the time", () => {
  expect(msOf(WORK + WORK) / msOf(WORK)).toBeCloseTo(2, 1);
});

test.each([
  ["if (C) { W }", "a", "no"],
  ["if (C) a = 1; else { W }", "no", "a"],
  ["C && function () { W }()", "a", "no"],
  ["C ? 0 : function () { W }()", "no", "a"],
  ["switch (C) { case 1: W break; default: a = 1 }", "a", "no"],
  ["for (var i = 0; i < C; i++) { W }", "a", "no"],
  ["(function () { if (C) return; W })()", "no", "a"],
  ["(function () { if (a) { if (C) return; a = 1 } W })()", "no", "a"],
])("in %s, skipped code costs less than running it, and more than nothing", (form, runs, skips) => {
  const ms = (test, work) => msOf(form.replace("C", test).replace("W", work));
  const [ran, skipped] = [runs, skips].map((test) => ms(test, WORK) - ms(test, "a;"));
  expect(skipped).toBeGreaterThan(0.2);
  expect(skipped).toBeLessThan(0.5 * ran);
});

test.each([
  "getTime(); W getTime(); W",
  "f(getTime(), (function () { W })(), getTime(), (function () { W })())",
  "getTime(); if (a) { W getTime() } else { W W W W W W W }",
  "if (a) { getTime(); a = 1 } W getTime(); W",
  "getTime(); (function () { W return getTime(); W W W W W W W })()",
])("in %s, each call happens when the code before it has run", (form) => {
  const { calls, startMs, ms } = wakeOf(form.replaceAll("W", WORK));
  const workMs = msOf(WORK);
  expect(calls[0].atMs - startMs).toBeLessThan(1.2);
  expect(calls[1].atMs - calls[0].atMs).toBeGreaterThan(0.9 * workMs);
  expect(startMs + ms - calls[1].atMs).toBeGreaterThan(0.8 * workMs);
});

test("the radio starts at its own call, and not at the end of the wake", () => {
  const { world, boards } = bareBoards(1);
  const times = {};
  boards[0].on("listening", () => (times.listening = world.nowMs));
  boards[0].on("wake", ({ ms }) => (times.end = ms));
  boards[0].run(`var a = 1; ${WORK} NRF.setScan(print); ${WORK}`);
  world.runFor(100);
  expect(times.listening / times.end).toBeGreaterThan(0.4);
  expect(times.listening / times.end).toBeLessThan(0.7);
});

test.each([
  "list.indexOf(9)",
  "list.slice(0)",
  "list.concat(1)",
  "list.join()",
  "list[list.length - 1]",
  "bytes.indexOf(9)",
  "bytes.fill(1)",
  "bytes.set(list)",
  "new Uint8Array(list)",
  "new Uint8Array(list.length)",
  "E.toUint8Array(list)",
  "E.toFlatString(bytes)",
  "E.CRC32(bytes)",
])("%s takes longer with more elements", (code) => {
  const ms = (n) => msOf(code, `var list = new Array(${n}).fill(0), bytes = new Uint8Array(${n})`);
  expect(ms(500)).toBeGreaterThan(2 * ms(5));
});

test("a name that is declared late takes longer to find", () => {
  const names = Array.from({ length: 200 }, (_, i) => `v${100 + i}`);
  const ms = (name) => msOf("g()", `var g = (function (${names}) { return () => ${name} })()`);
  expect(ms("v299") - ms("v100")).toBeGreaterThan(0.1);
});

test("pretokenised code is quicker", () => {
  const code = "if (typeof a !== 'undefined') { a = 12345; }".repeat(10);
  expect(msOf(pretokenise(code))).toBeLessThan(0.95 * msOf(code));
});

test("what the host asks of a board's code costs the board nothing", () => {
  const { world, boards } = bareBoards(1);
  const times = [];
  boards[0].on("wake", ({ ms }) => times.push(ms));
  boards[0].run(`var a = 1; function work() { ${WORK} [1, 2, 3].join() }`);
  boards[0].run("print(1)");
  world.runFor(100);
  boards[0].on("print", () => boards[0].globals.work());
  boards[0].globals.work();
  boards[0].run("print(1)");
  world.runFor(100);
  expect(times[2]).toBeCloseTo(times[1], 2);
});

test.each(["for (;;);", "while (true) try { while (true); } catch (e) {}", "do {} while (1)"])(
  "%s hangs the board, and not the host",
  (code) => {
    const { world, boards } = bareBoards(1);
    boards[0].run(code);
    world.runFor(1000);
    expect(boards[0].cpu.isHung).toBe(true);
  },
);

test("a profile names the dearest function, and counts its calls", async () => {
  const [dearest, next] = await profileCode((restart) => {
    const { world, boards } = bareBoards(1);
    boards[0].run(`var a = 1; function busy() { ${WORK} } function idle() { a }
      setInterval(busy, 100); setInterval(idle, 100); ${WORK.repeat(20)}`);
    world.runFor(1050);
    restart();
    world.runFor(1000);
  });
  expect(dearest).toMatchObject({ code: expect.stringMatching(/^function busy/), calls: 10 });
  expect(dearest.ms / msOf(WORK) / 10).toBeCloseTo(1, 0);
  expect(next.code).toMatch(/^function idle/);
});

describe("counters change nothing that a script does", () => {
  test.each([
    "var a = 1\nvar b = a\n;[a, b].map(n => n + 1)\nb++\na + b",
    "function f() { return } function g() { return(1) } function h(){return-g()}[f(), g(), h()]",
    "var r = []; if (1) if (0) r.push(1); else r.push(2)\nif (0) r.push(3)\nelse r.push(4)\nr",
    "var r = 0; do r++; while (r < 3)\ndo { r++ } while (0); for (;;) if (r++ > 9) break; r",
    "var r = ''; for (var k in { a: 1, b: 2 }) r += k; for (const v of [1, 2]) r += v; r",
    "var r = []; switch (2) { case 1: case 2: r.push(2); case 3: { r.push(3); break } default: } r",
    "var r = []; try { r.push(1); throw 2 } catch (e) { r.push(e) } finally { r.push(3) } r",
    "var f = n => n, n = 0; [(n++, f(0)) || f(2), f(0) ? f(1) : (n++, f(3)), f(8)/f(2)/f(2), n]",
    "var o = { n: 1, m() { return this.n }, get g() { return 2 } }, k = 'm'; [o[k](), o[0, 'g']]",
    "var f = () => ({ a: 1 }), g = a => b => a + b, a = 2; [f(), g(1)(2), { a, b: g(1)(1) }]",
    "class A { constructor(n) { this.n = n } } class B extends A { x = 1; constructor() { super(2) } } new B",
    // biome-ignore lint/suspicious/noTemplateCurlyInString: the script holds a template
    "var f = n => n; `a${f(1)}b${f(2) + `${f(3)}`}` + '@' // a comment",
    "var a = [[1, 2]], i = 0; a[i][i + 1]++; a[i++][0] += 5; delete a[3]; [a, i, typeof a[9]]",
  ])("%s", (script) => {
    const run = (code) => JSON.stringify(runInNewContext(code, { [TALLY]: tally }));
    const counted = withCounters(script, false);
    expect(run(counted)).toBe(run(script));
    expect(withoutCounters(counted)).toBe(script);
  });
});
