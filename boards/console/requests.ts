// Requests and their answers on one link, picked out from all else that a board prints.

import { randomInt } from "node:crypto";
import pLimit from "p-limit";
import { type Challenge, challengeIn } from "../lock/login.ts";
import { asShown, LineReader } from "./lines.ts";
import { type Dial, type Link, PassingFault } from "./link.ts";

/** With its wrapping, a request must fit in the board's 1 KB, as a wire has no flow control. */
export const MAX_EXPRESSION_BYTES = 800;

export const ECHO_OFF = "\x10";
/** A request's own echo cannot match, since `print` puts the spaces in. */
const REPLY = /#e (\d+) (.*)$/;
/** Espruino's JSON has this for a function in a list. */
const BARE_UNDEFINED = /("(?:[^"\\]|\\.)*")|undefined/g;
const REFUSAL = "  Invalid password";

/** A board's answer: its value in a list, or the text of what it threw. */
export type Reply = [unknown] | string;
export type Outcome = { reply: Reply } | "locked" | "silent";

export interface AskOptions {
  /** An answer to any request from this one on will do. */
  firstId?: number;
  /** Typed first, in the same write, so that a host that is killed sends both or neither. */
  password?: string;
  /** Statements that run before the expression, and after its answer. */
  before?: string;
  after?: string;
}

export class Requests {
  /** Resolves when the link is lost or closed. */
  readonly ended: Promise<void>;
  /** "unsure" follows a request without an answer; the console then may not take another. */
  state: "unsure" | "ready" | "locked" | "ended" = "unsure";
  /** When the last request was made, or a link that worked was lost. By `Date.now()`. */
  silentSinceMs = 0;
  /** Random, so that an answer meant for an earlier visitor is not taken for ours. */
  lastId = randomInt(1000, 9000);
  /** How many lines a locked console has refused. */
  refusals = 0;
  garbled = false;
  /** Get each line that the board prints by itself, and each byte that it sends. */
  readonly lineListeners = new Set<(line: string) => void>();
  readonly byteListeners = new Set<(bytes: Buffer) => void>();
  readonly challengeListeners = new Set<() => void>();
  private end!: () => void;
  private link!: Link;
  private readonly reader = new LineReader();
  private readonly writes = pLimit(1);
  private waiting?: { firstId: number; timer: NodeJS.Timeout; settle(outcome: Outcome): void };
  /** The latest that has not been taken. */
  private challenge?: Challenge;
  private onChallenge?: () => void;

  private constructor() {
    this.ended = new Promise((resolve) => {
      this.end = () => {
        if (this.state === "ready" || this.state === "locked") this.silentSinceMs = Date.now();
        this.state = "ended";
        this.waiting?.settle("silent");
        this.onChallenge?.();
        resolve();
      };
    });
  }

  static async over(dial: Dial): Promise<Requests> {
    const requests = new Requests();
    requests.link = await dial({ data: (bytes) => requests.receive(bytes), lost: requests.end });
    // A rider hears another's answers, so its numbers must never meet those.
    if (requests.rides) requests.lastId += 1e8;
    return requests;
  }

  /** Whether the console is another command's, which alone logs in and locks it. */
  get rides(): boolean {
    return !!this.link.rides;
  }

  /** Whether the board shows that nothing has been typed. */
  get atEmptyPrompt(): boolean {
    return /^>?$/.test(asShown(this.reader.unfinished));
  }

  close(): Promise<void> {
    this.end();
    return this.link.close();
  }

  ask(expression: string, timeoutMs: number, options: AskOptions = {}): Promise<Outcome> {
    if (Buffer.byteLength(expression) > MAX_EXPRESSION_BYTES || /[^\P{Cc}\n]/u.test(expression)) {
      throw new RangeError(
        `An expression holds at most ${MAX_EXPRESSION_BYTES} bytes, and no tab or control character.`,
      );
    }
    const { firstId, password, before = "", after = "" } = options;
    const print = (value: string): string => `print("#e",${this.lastId},JSON.stringify(${value}))`;
    this.lastId++;
    this.silentSinceMs = Date.now();
    this.write(
      (password ? `${password}\n` : "") +
        `${ECHO_OFF}try{${before}${print(`[${expression}]`)}}catch(e){${print('""+e')}}${after}\n`,
    );
    return this.answer(timeoutMs, firstId);
  }

  /** Waits for the answer to any request from `firstId` on. */
  async answer(timeoutMs: number, firstId = this.lastId): Promise<Outcome> {
    const outcome = await new Promise<Outcome>((resolve) => {
      if (this.state === "ended") return resolve("silent");
      const settle = (outcome: Outcome): void => {
        clearTimeout(timer);
        this.waiting = undefined;
        resolve(outcome);
      };
      const timer = expiry(timeoutMs, () => {
        // The end of the write starts the timer again.
        const isWriting = this.link.isSlow && this.writes.activeCount > 0;
        if (this.waiting === waiting && !isWriting) settle("silent");
      });
      const waiting = { firstId, timer, settle };
      this.waiting = waiting;
    });
    if (this.state !== "ended") this.state = typeof outcome === "object" ? "ready" : "unsure";
    else if (outcome === "silent") throw lostLink();
    return outcome;
  }

  /** Gives each challenge once, and waits for one if there is none. */
  async takeChallenge(timeoutMs: number): Promise<Challenge | undefined> {
    if (!this.challenge && this.state !== "ended") {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.onChallenge = resolve;
        timer = expiry(timeoutMs, resolve);
      });
      clearTimeout(timer);
    }
    if (this.state === "ended") throw lostLink();
    const { challenge } = this;
    this.challenge = undefined;
    return challenge;
  }

  write(data: string | Buffer): void {
    this.writes(async () => {
      if (this.state !== "ended") await this.link.write(Buffer.from(data));
      if (this.link.isSlow) this.waiting?.timer.refresh();
    }).catch(this.end);
  }

  private receive(bytes: Buffer): void {
    // Bytes framed at a wrong rate are mostly 0, or have their top bit set.
    this.garbled ||= bytes.some((byte) => byte === 0 || byte > 0x7f);
    for (const listener of this.byteListeners) listener(bytes);
    for (const line of this.reader.read(bytes)) this.take(line);
    // A long answer on a slow wire is not a late one.
    if (this.reader.unfinished.includes(`#e ${this.lastId} `)) this.waiting?.timer.refresh();
  }

  private take(line: string): void {
    const [, id, json] = REPLY.exec(line) ?? [];
    const challenge = challengeIn(line);
    if (id) {
      // The console is open, so what was printed before is spent.
      this.challenge = undefined;
      const reply = parseReply(json);
      const wanted = this.waiting && +id >= this.waiting.firstId && +id <= this.lastId;
      if (reply !== undefined && wanted) this.waiting?.settle({ reply });
    } else if (challenge) {
      this.challenge = challenge;
      this.onChallenge?.();
      for (const listener of this.challengeListeners) listener();
    } else if (line === REFUSAL) {
      this.refusals++;
      this.waiting?.settle("locked");
    } else {
      for (const listener of this.lineListeners) listener(line);
    }
  }
}

/** While this process was busy, as with a build, what it waits for may have come and lain unread. */
function expiry(ms: number, expire: () => unknown): NodeJS.Timeout {
  return setTimeout(() => setTimeout(expire, 10), Math.max(ms, 0));
}

function lostLink(): PassingFault {
  return new PassingFault("The connection to the board was lost.");
}

/** An answer that was damaged on its way counts as none. */
function parseReply(json: string): Reply | undefined {
  try {
    const reply = JSON.parse(json.replace(BARE_UNDEFINED, (_, string) => string ?? "null"));
    return Array.isArray(reply) || typeof reply === "string" ? (reply as Reply) : undefined;
  } catch {
    return undefined;
  }
}
