// The analogue side of a virtual PPK2: five shunts and a 14-bit converter, each a little off.

import type { Random } from "../random.ts";

/** Assumed: the kit changes to the next shunt at each decade. */
const RANGE_TOPS_MICROAMPS = [50, 500, 5000, 50_000];
const NOMINAL_OHMS = [1000, 100, 10, 1, 0.05];
const VOLTS_PER_STEP = (4 * 1.8) / 163_840;
const MAX_ADC = 2 ** 14 - 1;
/** Assumed: noise of this many steps either way. */
const NOISE_STEPS = 1;

/** One range's errors, under the names of the kit's metadata. */
type Errors = Record<"R" | "GS" | "GI" | "O" | "S" | "I" | "UG", number>;

export class Converter {
  private readonly random: Random;
  private readonly ranges: Errors[];

  /** Every kit errs in its own way, by about as much as real kits' metadata shows. */
  constructor(random: Random) {
    this.random = random;
    this.ranges = NOMINAL_OHMS.map((ohms) => ({
      R: ohms * random.between(0.97, 1.03),
      GS: ohms * random.between(1, 2),
      GI: random.between(0.95, 0.97),
      O: random.between(80, 120),
      S: random.between(0.5e-5, 1e-5) / ohms,
      I: random.between(-2e-4, -1e-4) / ohms,
      UG: 1,
    }));
  }

  /** The lines of metadata from which a host can undo the errors. */
  describe(): string[] {
    return this.ranges.flatMap((errors, range) =>
      Object.entries(errors).map(([name, value]) => `${name}${range}: ${value.toFixed(20)}`),
    );
  }

  /** The low 17 bits of a sample: the converter's reading, and above it the range. */
  read(microamps: number, volts: number): number {
    let range = 0;
    while (microamps > RANGE_TOPS_MICROAMPS[range]) range++;
    const { R, GS, GI, O, S, I } = this.ranges[range];
    // The root of GS·x² + GI·x = amps, which is the host's correction run backwards.
    const amps = microamps / 1e6 - S * volts - I;
    const shuntAmps = (2 * amps) / (GI + Math.sqrt(GI * GI + 4 * GS * amps));
    const steps = (shuntAmps * R) / VOLTS_PER_STEP + O / 4;
    const adc = Math.round(steps + this.random.between(-NOISE_STEPS, NOISE_STEPS));
    return Math.min(Math.max(adc, 0), MAX_ADC) | (range << 14);
  }
}
