// The lines that the host types into a board's RAM, so that it passes bytes on to two more boards.
//
// The board's console stays where it is, and the host goes on using it. Bytes for a farther board go
// down as lines of code, which name the way. Bytes come back between marks in the console's output.
//
// A Puck.js has little memory beside its firmware, and often no Storage. So only the part that passes
// bytes stays there, and the code for a scan or a new connection is typed each time, in short steps.
// Each function costs six variables beside its text, so there are few. Espruino hoists nothing.

import { isAscii } from "node:buffer";
import { crc32 } from "node:zlib";
import { minify_sync as minify } from "terser";
import { RELOCK } from "../console/greeting.ts";
import { MAX_EXPRESSION_BYTES } from "../console/requests.ts";
import { STAY_HALTED } from "../fleet/layout.ts";

/** The one global that the program makes. */
export const CHAIN = "electChain";
/** This byte, which is in no text, and then a channel's number say whose bytes follow. */
export const MARK = 0xff;
/** A board's channels, counted from its first. News is a list in JSON on each line. */
export const CHANNELS = { console: 0, news: 1, links: 2, count: 4 };

/** A board that has passed nothing on for so long asks whether the host is still there. */
export const BEAT_MS = 6000;
/** Without an answer to so many, it lets go of its links, locks its console, and forgets the program. */
const SILENT_BEATS = 3;
/** Three advertisements of a board that is open to its owner, at one a second, and a rest. */
export const SCAN_MS = 3300;
const SCAN_STEPS = 33;
/** What a board holds of another's output, while a slower link carries it on. */
const LEAST_HELD_BYTES = 200;
const MOST_HELD_BYTES = 2048;
/** What one variable holds of a text. */
const TEXT_BYTES = 9;
/** A scan tells of the devices that it has heard, and forgets them, whenever they are so many. */
const DEVICES_AT_ONCE = 3;
/** It passes over reports while so much waits to be told. */
const SCAN_BACKLOG_BYTES = 99;
/** A scan adds up a device's reports in one number: so many at most, and their strength above that. */
const MAX_REPORTS = 15;
/** It has this bit if the device gave its name or its console's service, as a sleeping board does not. */
const OPEN = 1 << 16;
/** Begins a frame that is not ASCII, for which Espruino's `decodeURIComponent` cannot be relied on. */
const BASE64 = "~";
const ESPRUINO_COMPANY = 0x0590;
/** Short, since a link and the board's own packets wait for a window's end. */
const WINDOWS = "window: 20, interval: 20";
/** Espruino keeps the callback of the board's own scan here, be it the firmware's or the application's. */
const OWN_SCAN = 'global["#onblescan"]';

/** Each link may take a quarter of the spare variables, since a text is there twice while its head is cut off. */
function heldBytes(spare: number): number {
  const bytes = LEAST_HELD_BYTES * (1 + Math.floor(((spare / 4) * TEXT_BYTES) / LEAST_HELD_BYTES));
  return Math.min(bytes, MOST_HELD_BYTES);
}

/**
 * The global, and what ends it. It comes first, so that a host may die at any moment. The chain holds
 * each link under its slot. A link has its channel's `id`, the characteristic to write `to`, and `up`,
 * the bytes that wait to go to the host. The chain itself serves as the link for news.
 */
const LIFE = ({ channel, isHalted }: Setting): string => `() => {
  "ram";
  var chain = (way, text) => {
    chain.$quiet = 0;
    chain.$plan(chain[way[0]], way[1]
      ? E.toString("\\x10try{${CHAIN}('", way.substr(1), "','", text, "')}catch(e){}\\n")
      : text[0] == "${BASE64}" ? atob(text.substr(1)) : decodeURIComponent(text));
  };
  chain.end = () => {
    chain.$console = 0;
    delete global.${CHAIN};
    clearInterval(chain.$beating);
    NRF.removeListener("disconnect", chain.end);
    chain.$drop(chain[0]);
    chain.$drop(chain[1]);
    echo(1);
  };
  chain.$beating = setInterval(() => {
    ${isHalted ? `${STAY_HALTED};` : ""}
    if (!chain.$quiet++) return global.electLock && electLock.stay();
    if (chain.$quiet < ${SILENT_BEATS + 2}) return chain.$hear(chain, ["beat"]);
    if (chain.$console == "Bluetooth") NRF.disconnect();
    E.lockConsole(chain.end());
  }, ${BEAT_MS});
  NRF.on("disconnect", chain.end);
  // Or the prompt would get into what the application prints while a line arrives.
  echo(chain.$quiet = 0);
  chain.$hear = chain.$drop = () => {};
  chain.$console = E.getConsole();
  chain.$id = ${channel + CHANNELS.news};
  global.${CHAIN} = chain;
}`;

// Espruino runs one Bluetooth task at a time. A job is a text to write, or a function that gives a
// promise, whose value the link keeps for the next. The end of a function is told, and on a tight
// board that of a text too. A job starts only once the line that brought it is out of memory.
const JOBS = ({ isTight }: Setting): string => `(chain) => {
  "ram";
  var jobs = [], link, isTold, at = 0;
  chain.$plan = (whose, job) => {
    if (whose) jobs.push(whose, job);
    link = link || setTimeout(next, isTold = 0);
  };
  var fail = (cause) => next(chain.$drop(link, cause));
  var next = (job) => {
    if (isTold) link.$value = job, link.$id && chain.$hear(chain, ["done", link.$slot]);
    if (!(link = jobs[0])) return;
    var from = at;
    job = jobs[1];
    if (!link.$to || !job[(at += 50)]) jobs.splice(at = 0, 2);
    isTold = ${isTight ? "!at" : "!!job.call"};
    try {
      (job.call ? job(link, chain) : link.$to.writeValue(job.substr(from, 50))).then(next, fail);
    } catch (error) {
      fail(error);
    }
  };
}`;

/** At the port's pace, since a write to a full port holds up the application. That is still better than a loss. */
const WRITE_PACED = ({ channel, bytesPerSecond, spare }: Setting): string => `
  var from = what && what.target;
  if (what) link.$up += from ? E.toString(from.value.buffer) : JSON.stringify(what) + "\\n";
  if (from) from.value = 0;
  var early = what && link.$rest;
  if (early && !link.$up[${heldBytes(spare)}]) return;
  what = chain.$console && link.$id && link.$up.substr(0, 150);
  link.$up = link.$up.substr(150);
  if (!early) link.$rest = what && setTimeout(chain.$hear, what.length * ${(1000 / bytesPerSecond).toFixed(2)}, link);
  if (what) global[chain.$console].write(${MARK}, link.$id, what, ${MARK}, ${channel});`;

const WRITE_AT_ONCE = ({ channel }: Setting): string => `
  var from = what.target;
  if (chain.$console && link.$id) {
    global[chain.$console].write(${MARK}, link.$id, from ? from.value.buffer : JSON.stringify(what) + "\\n", ${MARK}, ${channel});
  }
  if (from) from.value = 0;`;

// A firmware that shares the radio has put a stand-in in front of Espruino's own `NRF.setScan`.
const LINKS = (setting: Setting): string => `(chain) => {
  "ram";
  chain.$drop = (link, cause) => {
    if (!link || chain[link.$slot] !== link) return;
    chain[link.$slot] = link.$to = link.$id = 0;
    chain.$hear(chain, ["lost", link.$slot, "" + cause]);
    chain.$plan(link, (link) => link.$gatt.disconnect());
  };
  chain.$hear = (link, what) => {${(setting.isTight ? WRITE_AT_ONCE : WRITE_PACED)(setting)}};
  ${setting.isTight ? "" : 'chain.$up = "";'}
  ((standIn) => {
    delete NRF.setScan;
    if ((chain.$listen = NRF.setScan) !== standIn) NRF.setScan = standIn;
  })(NRF.setScan);
}`;

const consoleUuid = (digit: number): string => `"6e40000${digit}-b5a3-f393-e0a9-e50e24dcca9e"`;

/** The jobs that connect to a board's console. Of what Espruino finds there, little is kept but what it reads. */
const CONNECT = (id: string): string[] => [
  // The pauses between windows rest a weak cell, and never keep step with a board's advertising.
  `() => NRF.connect("${id}", { window: 180, interval: 230, minInterval: 7.5, maxInterval: 7.5 })`,
  // Even a failed try ends the board's own scan, and Espruino does not notice.
  `(link, chain) => {
    "ram";
    var own = ${OWN_SCAN};
    link.$gatt = link.$value;
    try { chain.$listen(); } catch (error) {}
    if (own) chain.$listen(own, { ${WINDOWS} }), ${OWN_SCAN} = own;
    return link.$gatt.getPrimaryService(${consoleUuid(1)});
  }`,
  `(link) => link.$value.getCharacteristic(${consoleUuid(2)})`,
  `(link) => {
    "ram";
    link = link.$to = link.$value;
    link.properties = { notify: 1, writeWithoutResponse: 1 };
    delete link.uuid;
    return link.service.getCharacteristic(${consoleUuid(3)});
  }`,
  `(link, chain) => {
    "ram";
    var from = link.$value;
    from.properties = link.$to.properties;
    from.service = link.$to.service = { device: link.$gatt.device };
    delete from.uuid;
    link.$gatt.device.on("gattserverdisconnected", chain.$drop.bind(0, link));
    from.on("characteristicvaluechanged", chain.$hear.bind(0, link));
    return from.startNotifications();
  }`,
];

const TELL_NAME = `
  var isEspruino = report.manufacturer == ${ESPRUINO_COMPANY};
  if (sum % ${MAX_REPORTS + 1} < 4 && (report.name || isEspruino))
    chain.$hear(chain, ["named", id, report.name || "", isEspruino]);`;

// The board's own scan gets its reports meanwhile. Phones and the like have private addresses, whose
// type has a longer name. A report may still come after the scan has ended.
const NOTE = (wantsNames: boolean, isTight: boolean): string => `(chain, report) => {
  "ram";
  if (chain.$own) chain.$own(report);
  var id = report.id, sum = chain.$note ? chain.$found[id] | 0 : ${MAX_REPORTS};
  if (id[24] || sum % ${MAX_REPORTS + 1} == ${MAX_REPORTS} ${isTight ? "" : `|| chain.$up[${SCAN_BACKLOG_BYTES}]`}) return;
  if (!sum && !(chain.$many++ % ${isTight ? DEVICES_AT_ONCE - 1 : DEVICES_AT_ONCE})) chain.$hear(chain, ["heard", chain.$found]), chain.$found = {};
  chain.$found[id] = (sum + 1 - ${MAX_REPORTS + 1} * report.rssi) | (report.name || /6e40/.test("" + report.services) ? ${OPEN} : 0);
  ${wantsNames ? TELL_NAME : ""}
}`;

// When the firmware starts or stops its own scan, it ends ours, so each step looks whether ours still
// runs. The middle step is a rest for a weak cell.
const SCAN = `function look(chain, step, ours) {
  "ram";
  var isOurs = ours && ${OWN_SCAN} === ours;
  try {
    if (step == ${SCAN_STEPS >> 1} || step == ${SCAN_STEPS}) {
      if (isOurs) chain.$own ? (${OWN_SCAN} = chain.$own) : chain.$listen();
    } else if (!isOurs) {
      chain.$own = ${OWN_SCAN};
      chain.$listen(chain.$note, { active: true, ${WINDOWS} });
      ours = ${OWN_SCAN};
    }
  } catch (error) {}
  if (step < ${SCAN_STEPS}) return setTimeout(look, ${SCAN_MS / SCAN_STEPS}, chain, step + 1, ours);
  chain.$hear(chain, ["scanned", chain.$found]);
  delete chain.$note, delete chain.$found, delete chain.$many, delete chain.$own;
}`;

const minified = new Map<string, string>();

/** Cuts each name that begins with $ to its first letter, so no two of them may share one. */
function short(code: string): string {
  return code.replace(/\$(\w)\w*/g, "$1");
}

/** Nothing is rearranged, as that could need hoisting. The call keeps the function from being dropped. */
function small(source: string): string {
  const code =
    minified.get(source) ??
    (
      minify(`(${short(source)})()`, { compress: false, format: { ascii_only: true } }).code ?? ""
    ).slice(0, -3);
  minified.set(source, code);
  return code;
}

export interface Setting {
  /** The board's first. */
  channel: number;
  /** What the link to the host's side carries. */
  bytesPerSecond: number;
  /** The variables that the board has beyond those that it needs. */
  spare: number;
  /** It has no room for bytes to wait in, so it is sent one short frame at a time. */
  isTight: boolean;
  /** Its program is stopped, and would start again if nothing said otherwise. */
  isHalted?: boolean;
}

/**
 * Expressions that, one after another, put the program there. Each is true if it arrived intact. A
 * piece is in memory four times while it starts, so there are several.
 */
export function installation(setting: Setting): string[] {
  return [LIFE, JOBS, LINKS].map((piece) => {
    const code = `!${small(piece(setting))}(global.${CHAIN})`;
    const literal = `'${code.replace(/['\\]/g, "\\$&")}'`;
    // In no function, whose scope would keep the text.
    return `eval((t=>E.CRC32(t)>>>0==${crc32(code)}&&t)(${literal}))`;
  });
}

export const END = `global.${CHAIN}&&${CHAIN}.end()`;
/** A board of release 0.1 would lock itself in the middle of its work. The program locks it instead. */
export const TAKE_OVER_LOCKING = `global.${RELOCK}&&(clearTimeout(${RELOCK}),delete global.${RELOCK})`;
export const STAY = short(`${CHAIN}.$quiet=0`);

/** An expression that gives orders, and is true if the program was there to take them. */
export function ifCarrying(orders: string): string {
  return `!!global.${CHAIN}&&(${orders},1)`;
}

/** As many orders in each as the board has room for, since each is a round trip. */
export function inRequests(orders: string[], isTight: boolean): string[][] {
  const requests: string[][] = [];
  for (const order of orders) {
    const last = isTight ? undefined : requests.at(-1);
    if (last && ifCarrying(`${last},${order}`).length <= MAX_EXPRESSION_BYTES) last.push(order);
    else requests.push([order]);
  }
  return requests;
}

/**
 * Orders, of which the last starts the `jobs`. All are there before the first runs, since a lock gives
 * its visitor only ten seconds to log in.
 */
export function connect(
  slot: number,
  channel: number,
  id: string,
): { orders: string[]; jobs: number } {
  const link = `${CHAIN}[${slot}]`;
  const jobs = CONNECT(id);
  const orders = [
    short(`${link}={$slot:${slot},$id:${channel},$up:"",$value:[]}`),
    // The longest first, while there is most room.
    ...jobs.toReversed().map((job) => `${short(`${link}.$value`)}.push(${small(job)})`),
    short(`${link}.$value.reverse().forEach(j=>${CHAIN}.$plan(${link},j)),${link}.$value=0`),
  ];
  return { orders, jobs: jobs.length };
}

export function drop(slot: number): string {
  return short(`${CHAIN}.$drop(${CHAIN}[${slot}],"")`);
}

/** Orders, after the last of which the board listens. */
export function scan(wantsNames: boolean, afterMs: number, isTight: boolean): string[] {
  const note = `${small(NOTE(wantsNames, isTight))}.bind(0,${CHAIN})`;
  return [
    short(`${CHAIN}.$found={},${CHAIN}.$many=0,${CHAIN}.$note=`) + note,
    `setTimeout(${small(SCAN)},${afterMs},${CHAIN},0)`,
  ];
}

/** What a scan's number for one device stands for. */
export function reportsIn(sum: number): { reports: number; meanDbm: number; seemsOpen: boolean } {
  const reports = sum & MAX_REPORTS;
  const meanDbm = (reports - (sum % OPEN)) / (MAX_REPORTS + 1) / reports;
  return { reports, meanDbm, seemsOpen: sum >= OPEN };
}

/** Short enough for one board to pass a line on while the next is still arriving. */
export const FRAME_CHARACTERS = 240;
/** A frame is in a board's memory three times while it is passed on. */
export const TIGHT_FRAME_CHARACTERS = 120;

/**
 * Whatever the bytes are, none is code or a control key on its way, and no board need quote them again.
 * A board that restarts in the middle of a frame runs the rest of it, so that must hold no call either.
 */
function encoded(bytes: Buffer, characters: number): string[] {
  const pieces = (text: string): string[] =>
    text.match(RegExp(`.{1,${characters}}(?<!%.?)`, "g")) ?? [];
  if (!isAscii(bytes)) return pieces(bytes.toString("base64")).map((text) => BASE64 + text);
  const escaped = (byte: string): string => `%${Buffer.from(byte).toString("hex")}`;
  return pieces(`${bytes}`.replace(/[^ -}]|['%(\\]/g, escaped));
}

/** Lines for the first board's console, which carry these bytes along a way of slots, such as "010". */
export function frames(way: string, bytes: Buffer, characters: number): string[] {
  return encoded(bytes, characters).map(
    (text) => `\x10try{${CHAIN}('${way}','${text}')}catch(e){}\n`,
  );
}
