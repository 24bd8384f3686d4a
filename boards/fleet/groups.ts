// What each board was last flashed with, as far as that decides which boards it joins. The fleet file
// tells only what the next flash will bring.

import { z } from "zod";
import { type BuildOptions, buildOptionsSchema, firmwareConfig } from "../../bundler/options.ts";
import { keyIdOf } from "./extras.ts";
import type { FleetBoard } from "./file.ts";
import type { Records } from "./records.ts";

const optionsSchema = buildOptionsSchema.pick({
  fleet: true,
  protocol: true,
  periodSeconds: true,
  hops: true,
  reportSeconds: true,
  mergeSeconds: true,
  size: true,
  gateway: true,
  slotMs: true,
  floodSlots: true,
});

const groupSchema = z.object({ options: optionsSchema, keyId: z.string().optional() });

/** What the boards of one group share. It holds no secret. */
export type Group = z.infer<typeof groupSchema>;

/** Each option is there, so that it overrides another build's even where it is not set. */
export function groupOptionsIn(build: BuildOptions): Group["options"] {
  return Object.fromEntries(optionsSchema.keyof().options.map((name) => [name, build[name]]));
}

export function groupOf(build: BuildOptions): Group {
  return { options: groupOptionsIn(build), keyId: build.key ? keyIdOf(build.key) : undefined };
}

/** It is the same for groups that would become one. */
export function nameOf({ options, keyId }: Group): string {
  const { fleetCrc, protocolNumber, periodMs } = firmwareConfig(options);
  return [fleetCrc, protocolNumber, periodMs, keyId].join();
}

/** The latest first. There are several after a flash that was cut short, and none if the record is spoilt. */
export function groupsOf(records: Records, { port }: FleetBoard): Group[] {
  try {
    return z.array(groupSchema).parse(JSON.parse(records.groupsAt(port) ?? "[]"));
  } catch {
    return [];
  }
}

/** Until the board `runs` the build, it may still run an earlier one. */
export function noteBuild(
  records: Records,
  board: FleetBoard,
  build: BuildOptions,
  { runs }: { runs: boolean },
): void {
  const groups = build.entry || build.measure ? [] : [groupOf(build)];
  const earlier = runs ? [] : groupsOf(records, board);
  const others = earlier.filter((group) => !groups.map(nameOf).includes(nameOf(group)));
  records.noteGroups(board.port, JSON.stringify([...groups, ...others]));
}
