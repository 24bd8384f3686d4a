import { DEFAULT_ALPHA, type PaperOptions } from "../../firmware/config.ts";

export const PAPER_PROTOCOLS = ["strong", "weak"] as const;
export type PaperProtocol = (typeof PAPER_PROTOCOLS)[number];

/** One of the paper's algorithms, its dials, and how many stations run it. */
export interface Setting extends PaperOptions {
  protocol: PaperProtocol;
  stations: number;
}

export const CLOSING_SLOTS = { strong: 1, weak: 2 } as const;

export function isPaperProtocol(name: string): name is PaperProtocol {
  return (PAPER_PROTOCOLS as readonly string[]).includes(name);
}

/** The algorithm as published, except for the dials that are given. */
export function settingFor(
  protocol: PaperProtocol,
  stations: number,
  dials: Partial<PaperOptions> = {},
): Setting {
  return {
    protocol,
    stations,
    alpha: dials.alpha ?? DEFAULT_ALPHA[protocol],
    k0: dials.k0 ?? 1,
    cap: dials.cap ?? 0,
    witnessSleeps: dials.witnessSleeps ?? false,
    senderCannotWitness: dials.senderCannotWitness ?? false,
  };
}
