// A campaign run is a scenario that a seed writes: random faults, and then calm. While the faults
// last, no board may throw, no two may share a number, and every report and message must keep its
// promises. After them, the fleet must settle. Being text, it replays like any other scenario.

import { PROTOCOLS } from "../../firmware/config.ts";
import { PAGE_MEMBERS } from "../../firmware/frames.ts";
import { shortestPeriodMs } from "../../firmware/timing.ts";
import { Random } from "../random.ts";
import { ATTACKS, Author, FAULTS, LAYOUTS, type Lines, MOVES } from "./campaign-faults.ts";

const DEFAULT_REPORT_SECONDS = 60;
const PERIODS_SECONDS = [1, 1, 2, 3, 5, 7, 10, 10, 10, 10, 20, 30, 60, 60];
/**
 * The longest that a fleet may take to settle. A follower whose link was weak waits 15 periods for a
 * dead leader, a leader that was voted out rests for 20, and a board with a priority that rebooted is
 * passed over for 10 minutes.
 */
const RECOVERY = "15min + 40 periods";
const CAMPAIGN_KEY = "000102030405060708090a0b0c0d0e0f";
/** What real boards may do otherwise than the model's default. A seed in four has each. */
const OTHER_READINGS = ["model scanHold 0", "model newestEspruino 1"];
const MAX_FAULTS = 30;
/** Half the pauses are short enough to land in the election that the last fault caused. */
const PAUSES = ["50ms", "500ms", "2s", "1 period", "1 period + 3s", "1min"];

const PROMISES = `expect numbers are distinct from now on
expect no report is repeated and no report is lost and no report is mistimed from now on
expect no message is repeated and no message is lost from now on`;

/** Where a campaign's boards lie, and so what can befall them and what they must come to. */
interface Setting {
  fleetSizes: number[];
  periodsSeconds: number[];
  /** More options for the build. */
  flags: string[];
  /** Whole lines, for before the boards are switched on. */
  placing: Lines;
  faults: Lines[];
  ending: Lines;
}

/**
 * In µA, for a settled board on a battery. By default that is about 150 for a follower, 250 for a
 * relay, and 350 for a leader. A window costs a parent far more than a turn costs a follower.
 */
function currentBounds(author: Author, hops: number): { follower: number; leader: number } {
  const { periodSeconds, reportSeconds = DEFAULT_REPORT_SECONDS } = author;
  const pages = Math.ceil(author.boards / PAGE_MEMBERS);
  const windows = 30 + 3000 / Math.max(reportSeconds / pages, periodSeconds);
  // One relay may carry the hellos of all the others.
  const relaying = windows + (60 * author.boards) / reportSeconds;
  return {
    follower: Math.round(100 + 500 / periodSeconds + (hops > 1 ? relaying : 200 / reportSeconds)),
    leader: Math.round(170 + 1000 / periodSeconds + windows * (hops > 1 ? 2 : 1)),
  };
}

/** What a fleet must come to once all its boards are within reach. */
function settling(author: Author, hops: number): string {
  const { follower, leader } = currentBounds(author, hops);
  const dataPeriods = 5 + hops;
  // Every queue may be full, and 16 of them take about 50 windows in a room, or twice that over several hops.
  const sixteens = Math.ceil(author.boards / 16);
  const draining = `${15 * sixteens}min + ${(hops > 1 ? 120 : 40) * sixteens} periods`;
  const message = `let addressee = 1 follower
send to addressee
expect message to addressee arrived and no message is waiting within ${RECOVERY}`;
  return `expect all are numbered and the highest priority leads within ${RECOVERY}
# Those that waited through the faults, and then new ones.
expect no report is waiting and queues of all are empty and no message is waiting within ${draining}
report on all
expect reports of all arrived within ${RECOVERY}
# A vote that came with those reports may yet change the leader, and a new one listens a lot.
wait 2 periods + 6s
expect all are numbered and the highest priority leads within ${RECOVERY}
mark
${author.boards > 1 ? `${message}\n` : ""}run on leader: election.publish([4, 5, 6])
${author.boards > 1 ? `expect followers received 4 5 6 within ${dataPeriods} periods\n` : ""}# By then no board is still serving.
expect leader leads all for 5min
expect all are numbered within 10min
mark
expect leader leads all for 6 periods + 2min
expect clocks of all agree to 100ms
# No board is left listening. The averages may take a while to fall, since a new leader looks for the old.
expect batteries of followers gave under ${follower}uA and battery of leader gave under ${leader}uA within 20min + 100 periods
# A number lapses if its renewals are lost, and the same one comes back.
expect all kept their numbers and leader is connectable within 10min`;
}

const ONE_ROOM: Setting = {
  fleetSizes: [1, 2, 2, 3, 3, 4, 5, 6, 8, 12, 16],
  periodsSeconds: PERIODS_SECONDS,
  flags: [],
  placing: () => "",
  faults: FAULTS,
  ending: (author) => settling(author, 1),
};

/** Where the boards end: in one room, or in a grid that is as wide as the hops allow. */
function lastPlace({ boards }: Author, hops: number): string {
  if (hops === 1) return "in a room at 0m 0m";
  const steps = Math.ceil(Math.sqrt(boards)) - 1;
  return `in a grid ${Math.max(1, Math.floor(17 * Math.min(1, (hops - 1) / steps)))}m apart`;
}

function spreadOut(hops: number): Setting {
  return {
    fleetSizes: [2, 3, 4, 6, 8, 8, 12, 16, 25, 36],
    periodsSeconds: PERIODS_SECONDS.filter(
      (seconds) => hops === 1 || 1000 * seconds >= shortestPeriodMs(hops),
    ),
    flags: hops > 1 ? [`--hops ${hops}`] : [],
    placing: (a) => `${a.pick(LAYOUTS)(a)}\n`,
    // Twice, so that about one fault in five changes the layout.
    faults: [...FAULTS, ...MOVES, ...MOVES],
    ending: (
      author,
    ) => `# A board on a weak link may lose its leader at any time, and lead for a while.
expect no two leaders are neighbours and someone is leading within ${RECOVERY}

# Brought within reach, they are one fleet.
weaken all by 0dB
place all ${lastPlace(author, hops)}
${settling(author, hops)}`,
  };
}

/** A fleet that has recovered is as sound as a new one: its clock outlasts its leader. */
function lastBlow(author: Author): string {
  return `
drift all to 0ppm
wait 2 periods
let rest = followers
mark
${author.pick(["reboot leader", "run on leader: election.resign()"])}
expect all are numbered within ${RECOVERY}
expect clocks of rest kept time to 1s
`;
}

/** The fleet has a key. It must settle while a recording of its faults plays, and then stay as it is. */
function withOutsider(setting: Setting): Setting {
  return {
    ...setting,
    flags: [...setting.flags, `--key ${CAMPAIGN_KEY}`],
    placing: (a) =>
      `expect nobody believes a forgery from now on\noutsider records all\n${setting.placing(a)}`,
    faults: [...setting.faults, ...ATTACKS, ...ATTACKS],
    ending: (author) => `outsider off
outsider replays 1 packet a second
outsider forges 1 packet a second
${setting.ending(author)}

# What it has recorded of the settled fleet does no harm either.
mark
let old = leader
outsider replays 10 packets a second
outsider alters 5 packets a second
expect old leads all for 6 periods
expect all emitted data never and clocks of all agree to 100ms
expect all kept their numbers within 10min`,
  };
}

/** The scenario of this seed, to be played with the same seed. */
export function campaignScenario(seed: number): string {
  return write(seed, ONE_ROOM);
}

/** The same, with boards that are placed and moved. */
export function layoutScenario(seed: number, hops = 1): string {
  return write(seed, spreadOut(hops));
}

/** Either of them, on a fleet with a key, and with an outsider. */
export function outsiderScenario(seed: number, layouts = false, hops = 1): string {
  return write(seed, withOutsider(layouts ? spreadOut(hops) : ONE_ROOM));
}

/** The options of a build, besides its protocol and those of the setting. */
function buildFlags(author: Author): string[] {
  const { periodSeconds, reportSeconds } = author;
  const flags = [`--period ${periodSeconds}`];
  if (reportSeconds) flags.push(`--report-every ${reportSeconds}`);
  if (author.oneIn(4)) flags.push("--watchdog 5");
  return flags;
}

/** In a seed in four, the first board or two are on mains. */
function boardsLines(author: Author, flags: string[]): string {
  const onMains = author.oneIn(4) ? author.whole(1, Math.min(2, author.boards)) : 0;
  const lines = [
    onMains > 0 && `boards ${onMains} ${flags.join(" ")} --mains`,
    onMains < author.boards && `boards ${author.boards - onMains} ${flags.join(" ")}`,
  ];
  return lines.filter(Boolean).join("\n");
}

function write(seed: number, setting: Setting): string {
  // Stream 0 is the player's.
  const author = new Author(new Random(seed, 1), setting.fleetSizes, setting.periodsSeconds);
  const protocol = PROTOCOLS[seed % PROTOCOLS.length];
  const flags = [`--protocol ${protocol}`, ...buildFlags(author), ...setting.flags];
  const faults = Array.from(
    { length: author.whole(1, MAX_FAULTS) },
    () => `wait up to ${author.pick(PAUSES)}\n${author.pick(setting.faults)(author)}`,
  );
  const readings = OTHER_READINGS.filter(() => author.oneIn(4));
  return `# The campaign's seed ${seed}. Play it with --seed ${seed}.
${boardsLines(author, flags)}
${readings.map((line) => `${line}\n`).join("")}let hung = all except all
${PROMISES}
${setting.placing(author)}power on all over ${author.pick([0, 200, 5000])}ms

${faults.join("\n")}

# Calm.
wait up to ${author.pick(PAUSES)}
loss ${author.pick([0, 2, 10])}%
join all
replace cells of all
leave all
stop reporting on all
stop sending to all
fail 0 scan starts on all
fail 0 advertising starts on all
${flags.includes("--watchdog 5") ? "wait 10s" : "reboot hung"}
power on all
run on all: election.setEligible(true); election.start()
wait 2 periods + 5s

${setting.ending(author)}
${author.boards > 1 && author.oneIn(4) ? lastBlow(author) : ""}`;
}

export function replayCommand(seed: number, layouts = false, outsider = false): string {
  const flags = (layouts ? " --layouts" : "") + (outsider ? " --outsider" : "");
  return `elect scenario --campaign${flags} --seed ${seed} --trace`;
}
