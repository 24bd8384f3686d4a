import type { Timeline, TimelineRow } from "../timeline.ts";
import type { AwakeSlot } from "./channel.ts";
import type { IdealTrial } from "./trial.ts";

function stationName(index: number): string {
  return `s${index + 1}`;
}

/** A traced election, for drawing. */
export function idealTimeline(trace: AwakeSlot[], trial: IdealTrial, stations: number): Timeline {
  const { winner, slots } = trial;
  const rows = Array.from({ length: stations }, (_, station): TimelineRow => {
    const roles: TimelineRow["roles"] = [{ atMs: 0, role: "electing", leader: null }];
    if (winner !== undefined) {
      const role = station === winner ? "leader" : "follower";
      roles.push({ atMs: slots, role, leader: stationName(winner) });
    }
    return { name: stationName(station), listening: [], sending: [], packets: [], roles };
  });
  for (const { station, slot, sent, listened } of trace) {
    const span = { fromMs: slot, toMs: slot + 1 };
    if (listened) rows[station].listening.push(span);
    if (sent) {
      rows[station].sending.push(span);
      rows[station].packets.push({ atMs: slot + 0.5, kind: "election" });
    }
  }
  return {
    unit: "slot",
    endMs: slots,
    rows,
    slots: { originMs: 0, slotMs: 1, count: slots },
    marks: trial.roundStarts.map((atMs, index) => ({ atMs, text: `round ${index + 1}` })),
  };
}
