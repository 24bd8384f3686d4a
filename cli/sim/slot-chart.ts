// One election as text: a row for each board, a column for each slot.

import type { Span, Timeline, TimelineRow } from "../../sim/timeline.ts";

const MAX_ROWS = 32;
const MAX_SLOTS = 100;
const GLYPHS = ["·", "S", "l", "B"];
const LEGEND = "S sent   l listened   B both   · slept";

function glyph(row: TimelineRow, fromMs: number, slotMs: number): string {
  const toMs = fromMs + slotMs;
  const sent = row.packets.some(
    ({ atMs, kind }) => kind === "election" && atMs >= fromMs && atMs < toMs,
  );
  // The scan for the winner's first heartbeat is no part of the election.
  const endMs = row.roles.find(({ leader }) => leader)?.atMs ?? toMs;
  // A scan ends a few ms into the next slot, when the callback that stops it has run.
  const listens = (span: Span): boolean =>
    span.fromMs < Math.min(toMs, endMs) &&
    (span.fromMs >= fromMs || span.toMs > fromMs + slotMs / 2);
  return GLYPHS[Number(sent) + 2 * Number(row.listening.some(listens))];
}

function outcome(row: TimelineRow): string {
  const last = row.roles.at(-1);
  if (last?.role === "leader") return "leads";
  return last?.leader ? `follows ${last.leader}` : "";
}

export function slotChart({ rows, slots }: Timeline): string {
  if (!slots) return "";
  const first = Math.max(0, slots.count - MAX_SLOTS);
  const numbers = Array.from({ length: slots.count - first }, (_, i) => first + i);
  const gap = numbers.length <= MAX_SLOTS / 3 ? " " : "";
  const shown = rows
    .filter((row, i) => i < MAX_ROWS || outcome(row) === "leads")
    .slice(0, 2 * MAX_ROWS);
  const width = Math.max("slot".length, ...shown.map((row) => row.name.length)) + 2;

  const step = gap ? 5 : 10;
  const ruler = numbers
    .filter((_, i) => i % step === 0)
    .map((slot) => String(slot).padEnd(step * (1 + gap.length)))
    .join("");
  const lines = shown.map((row) => {
    const cells = numbers.map((slot) =>
      glyph(row, slots.originMs + slot * slots.slotMs, slots.slotMs),
    );
    return `${row.name.padEnd(width)}${cells.join(gap)}  ${outcome(row)}`;
  });
  const left = [
    shown.length < rows.length ? `${rows.length - shown.length} more boards` : "",
    first ? `the first ${first} slots` : "",
  ].filter(Boolean);
  const note = left.length ? `   (not shown: ${left.join(" and ")}; --html shows all)` : "";
  return ["slot".padEnd(width) + ruler, ...lines, " ".repeat(width) + LEGEND + note]
    .map((line) => line.trimEnd())
    .join("\n");
}
