// A calibration file holds figures measured on real boards, to stand in for the model's own.

import { z } from "zod";
import { DEFAULT_MODEL, type Model } from "./model.ts";

const FORMAT = "espruino-elect calibration";

export interface Calibration {
  format: typeof FORMAT;
  version: 1;
  /** What was measured or modelled, and on what. */
  source: string;
  model: Partial<Model>;
}

/** Where a value could stall the simulation or mean nothing. Other fields go from 0 to a million. */
const RANGES: Partial<Record<keyof Model, [number, number]>> = {
  loss: [0, 1],
  driftShare: [0, 100],
  slowdown: [0.01, 100],
  packetMs: [0.05, 10],
  channelStepMs: [0.05, 10],
  scanWindowMs: [2.5, 10_240],
  startDelayMinMs: [0, 1000],
  startDelayMaxMs: [0, 1000],
  uncountedCallMs: [0.01, 100],
};

const fields = Object.keys(DEFAULT_MODEL).map((name) => {
  const [min, max] = RANGES[name as keyof Model] ?? [0, 1e6];
  return [name, z.number().min(min).max(max).optional()];
});

export const calibrationSchema: z.ZodType<Calibration> = z.object({
  format: z.literal(FORMAT, "not a calibration from `elect hil` or `elect power report`"),
  version: z.literal(1, "written by a later release; upgrade espruino-elect"),
  source: z.string(),
  model: z.strictObject(Object.fromEntries(fields)),
});

export function calibration(source: string, model: Partial<Model>): Calibration {
  return { format: FORMAT, version: 1, source, model };
}
