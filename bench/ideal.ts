// What the ideal radio costs: an awake slot and the peak memory, at 100,000 stations and a million.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { figure, table } from "../cli/output.ts";
import { idealTrials } from "../sim/ideal/trial.ts";
import { Random } from "../sim/random.ts";
import { PAPER_PROTOCOLS, type PaperProtocol, settingFor } from "../sim/theory/setting.ts";

const [SMALL, LARGE] = [100_000, 1_000_000];
const MAX_RATIO = 3;
const MAX_MEGABYTES = 1000;

interface Cost {
  awakeSlots: number;
  cpuSeconds: number;
  megabytes: number;
}

/** Enough elections for half a million stations in all, so that compiling is a small part. */
function measure(protocol: PaperProtocol, stations: number): Cost {
  const play = idealTrials(settingFor(protocol, stations));
  const before = process.cpuUsage();
  let awakeSlots = 0;
  for (let trial = 0; trial * stations < LARGE / 2; trial++) {
    const { agreed, awake } = play(new Random(1, trial));
    if (!agreed) throw new Error(`${protocol} did not agree in trial ${trial} of seed 1`);
    awakeSlots += awake * stations;
  }
  const { user, system } = process.cpuUsage(before);
  const megabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
  return { awakeSlots, cpuSeconds: (user + system) / 1e6, megabytes };
}

/** In a process of its own, since peak memory only ever rises. */
function measureApart(protocol: PaperProtocol, stations: number): Cost {
  const args = [...process.execArgv, fileURLToPath(import.meta.url), protocol, String(stations)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
}

function compare(): void {
  const rows: string[][] = [];
  const nanoseconds = (cost: Cost): number => (cost.cpuSeconds * 1e9) / cost.awakeSlots;
  for (const protocol of PAPER_PROTOCOLS) {
    let baseline: number | undefined;
    for (const stations of [SMALL, LARGE]) {
      console.error(`${protocol}, ${figure(stations)} stations…`);
      const cost = measureApart(protocol, stations);
      baseline ??= nanoseconds(cost);
      const ratio = nanoseconds(cost) / baseline;
      const met = ratio <= MAX_RATIO && cost.megabytes < MAX_MEGABYTES;
      if (!met) process.exitCode = 1;
      const figures = [stations, cost.awakeSlots, nanoseconds(cost), ratio, cost.megabytes];
      rows.push([protocol, ...figures.map(figure), met ? "met" : "MISSED"]);
    }
  }
  const header = ["protocol", "stations", "awake slots", "CPU ns each", "ratio", "peak MB"];
  console.log(`Measured on this host, with Node ${process.version}.`);
  console.log(table([...header, `ratio ≤ ${MAX_RATIO}, under ${MAX_MEGABYTES} MB`], rows));
}

const [protocol, stations] = process.argv.slice(2);
if (protocol) console.log(JSON.stringify(measure(protocol as PaperProtocol, Number(stations))));
else compare();
