// The host's end of a carrier: a board that runs program.ts, and so passes bytes on to others.

import pLimit, { type LimitFunction } from "p-limit";
import { CARRIER_VARIABLES } from "../../bundler/room.ts";
import type { BoardConsole } from "../console/console.ts";
import { type Dial, type Link, type LinkListener, PassingFault } from "../console/link.ts";
import { Channels, FIRST_CHANNEL } from "./channels.ts";
import { type Heard, type News, NewsReader } from "./news.ts";
import * as program from "./program.ts";

const { BEAT_MS, CHANNELS, FRAME_CHARACTERS, TIGHT_FRAME_CHARACTERS, ifCarrying } = program;

/** A board that has lost its power or its program says nothing, so only this shows it. */
const SILENT_MS = 4 * BEAT_MS;
/** No order takes so many beats. */
const MAX_BEATS_AN_ORDER = 3;
/** An earlier Espruino mixes up what comes from two consoles. */
const TWO_LINKS_FROM = "2v27";

/** Where a board is connected to a carrier. */
export interface Place {
  parent: Carrier;
  slot: number;
}

/** Lets the boards' time pass until the work is done, where it does not pass by itself. */
export type Waiter = <T>(work: Promise<T>) => Promise<T>;

/** A promise, with the means to settle it. */
class Pending<T = void> {
  resolve!: (value: T) => void;
  reject!: (error: Error) => void;
  readonly promise = new Promise<T>((resolve, reject) => {
    this.resolve = resolve;
    this.reject = reject;
  });

  constructor() {
    this.promise.catch(() => {});
  }
}

interface Slot {
  listener: LinkListener;
  /** Resolves when the board has done the jobs that are under way, of which so many are left. */
  step: Pending;
  jobs: number;
  /** The frames of one write must reach the next board's console with no others between them. */
  turns: LimitFunction;
  /** The host has let go, and the board has yet to say that it has too. */
  isClosing?: boolean;
  freed: Pending;
}

function expect(slot: Slot, jobs: number): Promise<void> {
  return Object.assign(slot, { step: new Pending(), jobs }).step.promise;
}

export class Carrier {
  console!: BoardConsole;
  isAlive = true;
  private readonly ending = new Pending();
  /** The slots that lead to it from the first board. */
  private readonly way: string;
  private readonly place: Place | undefined;
  private readonly wait: Waiter;
  /** It has the memory for one short frame at a time. */
  private isTight = false;
  /** Of the first board: writes to it. A write is never split by another, as each is whole lines. */
  private send: Link["write"] | undefined;
  private setCarrying: Link["setCarrying"];
  /** One for each connection that it can make. */
  private slots: (Slot | undefined)[] = [];
  private scanning: Pending<Heard[]> | undefined;
  private silence: NodeJS.Timeout | undefined;
  private beats = 0;
  /** The beat at which each order that is under way was given. */
  private readonly orders = new Map<object, number>();

  /** Without a `place`, it is the first board of a chain. */
  constructor(wait: Waiter, place?: Place) {
    this.wait = wait;
    this.place = place;
    this.way = place ? place.parent.way + place.slot : "";
  }

  /** Resolves once it can carry no more. */
  get ended(): Promise<void> {
    return this.ending.promise;
  }

  get slotCount(): number {
    return this.slots.length;
  }

  /** The dial on which to open its console, which then hears nothing of what is passed on. */
  tap(dial: Dial): Dial {
    return async (listener) => {
      const reader = new NewsReader();
      const channels = new Channels(this.firstChannel, (channel, bytes) => {
        if (channel === CHANNELS.console) return listener.data(bytes);
        this.silence?.refresh();
        if (channel === CHANNELS.news) for (const news of reader.read(bytes)) this.learn(news);
        else this.slots[channel - CHANNELS.links]?.listener.data(bytes);
      });
      const lost = (): void => {
        listener.lost();
        this.lose();
      };
      const link = await dial({ ...listener, data: (bytes) => channels.read(bytes), lost });
      if (this.place) return link;
      this.setCarrying = link.setCarrying;
      const writes = pLimit(1);
      this.send = (bytes) => writes(() => link.write(bytes));
      return { ...link, write: this.send };
    };
  }

  /**
   * Types the program. `bytesPerSecond` is what the link to the host's side carries. `makeRoom` is
   * called if the board is short of memory, and may stop its program.
   */
  async start(
    console: BoardConsole,
    bytesPerSecond: number,
    makeRoom: () => Promise<boolean>,
  ): Promise<void> {
    this.console = console;
    // A host that died may have left its program there.
    const look = (): Promise<[unknown, string, number, boolean]> =>
      console.evaluate(
        `[${program.END},process.version,process.memory().free,!!global.electHalted]`,
      );
    let [, version, free, isHalted] = await look();
    const { tight, oneLink, twoLinks } = CARRIER_VARIABLES;
    if (free < tight && (await makeRoom())) [, version, free, isHalted] = await look();
    if (free < tight) {
      throw new Error(
        `It has ${free} variables free, and needs ${tight} for that. A flash that includes it can stop its program to make room.`,
      );
    }
    const hasTwo = free >= twoLinks && version >= TWO_LINKS_FROM;
    this.slots = Array(hasTwo ? 2 : 1).fill(undefined);
    this.isTight = free < oneLink;
    const spare = free - (hasTwo ? twoLinks : oneLink);
    const { firstChannel: channel, isTight } = this;
    const setting = { channel, bytesPerSecond, spare, isTight, isHalted };
    for (const step of program.installation(setting)) {
      if (!(await console.evaluate(step)))
        throw new PassingFault("What was typed into the board was damaged on its way.");
    }
    if (console.login.kind === "typed") await console.evaluate(program.TAKE_OVER_LOCKING);
    if (this.isAlive) this.silence = setTimeout(() => this.lose(), SILENT_MS);
    this.setCarrying?.(true);
  }

  /** A slot that holds no link, or −1. */
  async freeSlot(): Promise<number> {
    for (const slot of this.slots) if (slot?.isClosing) await this.wait(slot.freed.promise);
    return this.slots.indexOf(undefined);
  }

  /** A way to the console of the board with this address. */
  dial(index: number, id: string): Dial {
    return async (listener) => {
      const slot: Slot = {
        listener,
        step: new Pending(),
        jobs: 0,
        turns: pLimit(1),
        freed: new Pending(),
      };
      this.slots[index] = slot;
      const channel = this.firstChannel + CHANNELS.links + index;
      const isOpen = (): boolean => this.slots[index] === slot && !slot.isClosing;
      const { orders, jobs } = program.connect(index, channel, id);
      await this.orderAll(orders, expect(slot, jobs));
      return {
        isSlow: this.passesTightBoard,
        write: async (bytes) => {
          if (isOpen()) await this.pass(index, this.framesOf(index, bytes));
        },
        close: async () => {
          if (!isOpen()) return;
          slot.isClosing = true;
          // Not awaited, since the chain may have broken, which would take long to show.
          slot.turns(() => this.order(program.drop(index), slot.freed.promise));
        },
      };
    };
  }

  /** Whether it has the memory to scan while it holds a link. */
  get scansBesideLinks(): boolean {
    return !this.isTight;
  }

  async scan(wantsNames: boolean, afterMs: number): Promise<Heard[]> {
    await this.freeSlot();
    this.scanning = new Pending();
    return this.orderAll(program.scan(wantsNames, afterMs, this.isTight), this.scanning.promise);
  }

  /** Takes the program out, and leaves the console open. */
  async stop(): Promise<void> {
    this.setCarrying?.(false);
    if (this.isAlive && this.console.answering)
      await this.console.evaluate(program.END).catch(() => {});
    this.lose();
  }

  /** Takes the program out, and leaves the console as any visit does. */
  async close(): Promise<void> {
    // The end of its link does both, except on a board of release 0.1.
    if (this.way && this.console.login.kind !== "typed") {
      this.lose();
      return this.console.requests.close();
    }
    await this.stop();
    await this.console.close();
  }

  private get firstChannel(): number {
    return FIRST_CHANNEL + CHANNELS.count * this.way.length;
  }

  private get passesTightBoard(): boolean {
    return this.isTight || !!this.place?.parent.passesTightBoard;
  }

  /** Each is whole lines for the first board. Through a tight board they go one by one. */
  private framesOf(index: number, bytes: Buffer): string[] {
    const way = this.way + index;
    return this.passesTightBoard
      ? program.frames(way, bytes, TIGHT_FRAME_CHARACTERS)
      : [program.frames(way, bytes, FRAME_CHARACTERS).join("")];
  }

  /** Sends what leaves this board by that slot. It resolves once no tight board on the way holds it. */
  private async pass(index: number, frames: string[]): Promise<void> {
    const { place } = this;
    const slot = this.slots[index];
    const send = async (frame: string): Promise<void> =>
      place ? place.parent.pass(place.slot, [frame]) : this.send?.(Buffer.from(frame));
    await slot?.turns(async () => {
      for (const frame of frames) {
        if (slot !== this.slots[index] || slot.isClosing) return;
        await (this.isTight ? this.watch(expect(slot, 1), send(frame)) : send(frame));
      }
    });
  }

  /** Runs code that needs the program, and waits for what comes of it. A board that fails to is lost. */
  private order<T>(code: string, outcome: Promise<T>): Promise<T> {
    const give = async (): Promise<void> => {
      const isTaken =
        this.isAlive && (await this.console.evaluate(ifCarrying(code)).catch(() => false));
      if (!isTaken) this.lose();
    };
    return this.watch(outcome, give());
  }

  private async orderAll<T>(orders: string[], outcome: Promise<T>): Promise<T> {
    for (const some of program.inRequests(orders, this.isTight))
      await this.order(some.join(), Promise.resolve());
    return this.watch(outcome, Promise.resolve());
  }

  /** Waits for the outcome of what is being sent. A board that takes too many beats over it is lost. */
  private async watch<T>(outcome: Promise<T>, sending: Promise<void>): Promise<T> {
    this.orders.set(outcome, this.beats);
    try {
      await sending;
      return await this.wait(outcome);
    } finally {
      this.orders.delete(outcome);
    }
  }

  private learn(news: News): void {
    if (!this.silence) return;
    if (news.kind === "done") {
      const slot = this.slots[news.slot];
      if (slot && --slot.jobs === 0) slot.step.resolve();
    } else if (news.kind === "lost")
      this.release(news.slot, `The connection failed: ${news.cause}.`);
    else if (news.kind === "heard") this.scanning?.resolve(news.devices);
    else if (++this.beats - Math.min(...this.orders.values()) > MAX_BEATS_AN_ORDER) this.lose();
    else this.order(program.STAY, Promise.resolve());
  }

  private release(index: number, cause: string): void {
    const slot = this.slots[index];
    if (!slot) return;
    this.slots[index] = undefined;
    slot.step.reject(new PassingFault(cause));
    slot.listener.lost();
    slot.freed.resolve();
  }

  private lose(): void {
    const cause = "A board on the way stopped answering.";
    this.isAlive = false;
    clearTimeout(this.silence);
    this.silence = undefined;
    for (const index of this.slots.keys()) this.release(index, cause);
    this.scanning?.reject(new PassingFault(cause));
    this.ending.resolve();
  }
}
