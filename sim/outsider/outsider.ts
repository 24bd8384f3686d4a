// A device in the room that knows the format and has no key. It misses no packet, and is never switched off.

import type { FirmwareConfig } from "../../firmware/config.ts";
import { addressFrom } from "../../firmware/frames.ts";
import { Advertisement } from "../ble/advertisement.ts";
import type { VirtualBoard } from "../ble/board.ts";
import type { Antenna } from "../ble/space.ts";
import type { World } from "../ble/world.ts";
import type { Random } from "../random.ts";
import type { PacketKind } from "../timeline.ts";
import { alter, forge } from "./forgery.ts";

/** About 14 hours of a default fleet. A recording ends there. */
export const MAX_RECORDED = 200_000;
/** Between the end of a recording and its next beginning. */
const LOOP_GAP_MS = 100;

interface Recorded {
  atMs: number;
  advertisement: Advertisement;
}

type Activity = "replay" | "relay" | "alter" | "forge";

const outsiders = new WeakMap<World, Outsider>();

export class Outsider {
  private readonly world: World;
  private readonly random: Random;
  private readonly antenna: Antenna;
  /** The last packet that it heard of each kind. */
  private readonly latest = new Map<PacketKind, Uint8Array>();
  /** The board that last sent a hello. */
  private member: VirtualBoard | undefined;
  private tape: Recorded[] = [];
  private recorded = new Set<VirtualBoard>();
  private relay: ((board: VirtualBoard, advertisement: Advertisement) => void) | undefined;
  /** Each activity goes on for as long as its token stands here. */
  private readonly tokens = new Map<Activity, object>();

  /** The world's one outsider, who arrives when first asked for, and listens to these boards. */
  static of(world: World, fleet: VirtualBoard[]): Outsider {
    const outsider = outsiders.get(world) ?? new Outsider(world, fleet);
    outsiders.set(world, outsider);
    return outsider;
  }

  private constructor(world: World, fleet: VirtualBoard[]) {
    this.world = world;
    this.random = world.random.fork();
    this.antenna = world.air.newAntenna();
    this.member = fleet.at(-1);
    for (const board of fleet) board.on("sent", (advertisement) => this.hear(board, advertisement));
  }

  /** Begins a new recording of these boards. A replay that is under way keeps the old one. */
  record(boards: VirtualBoard[]): void {
    this.tape = [];
    this.recorded = new Set(boards);
  }

  stopRecording(): void {
    this.recorded.clear();
  }

  /** Plays what has been recorded so far at its own pace, over and over. */
  replay(kinds?: PacketKind[]): void {
    const tape = this.tape.filter(
      ({ advertisement }) => kinds?.includes(advertisement.kind()) ?? true,
    );
    let index = 0;
    this.keepSending("replay", () => {
      if (tape.length === 0) return undefined;
      const { atMs, advertisement } = tape[index];
      index = (index + 1) % tape.length;
      this.send(advertisement);
      return index ? tape[index].atMs - atMs : LOOP_GAP_MS;
    });
  }

  /** Plays packets of the recording in any order. It picks a kind first, so rare ones come as often. */
  shuffle(perSecond: number): void {
    const byKind = new Map<PacketKind, Advertisement[]>();
    for (const { advertisement } of this.tape) {
      const kind = advertisement.kind();
      if (!byKind.has(kind)) byKind.set(kind, []);
      byKind.get(kind)?.push(advertisement);
    }
    const kinds = [...byKind.values()];
    this.atRate("replay", perSecond, () => this.pick(this.pick(kinds) ?? [])?.bytes);
  }

  /** Sends again all that these boards send from now on, this much later. */
  delay(boards: VirtualBoard[], ms: number): void {
    const isOn = this.begin("relay");
    this.relay = (board, advertisement) => {
      if (!isOn() || !boards.includes(board)) return;
      this.world.at(this.world.nowMs + ms, () => isOn() && this.send(advertisement));
    };
  }

  alter(perSecond: number): void {
    this.atRate("alter", perSecond, () => {
      const packet = this.pick([...this.latest.values()]);
      return packet && alter(packet, this.random);
    });
  }

  /** It begins once it has heard a heartbeat. */
  forge(perSecond: number, { periodMs, relays }: FirmwareConfig): void {
    this.atRate("forge", perSecond, () => {
      const { latest, member, random } = this;
      const heartbeat = latest.get("heartbeat");
      if (!heartbeat || !member) return undefined;
      const [memberId, address] = [member.status?.id ?? 0, addressFrom(member.antenna.address)];
      return forge({ periodMs, relays, heartbeat, latest, memberId, address }, random);
    });
  }

  /** Stops sending. It keeps its recording, and goes on with it. */
  fallSilent(): void {
    this.tokens.clear();
  }

  private hear(board: VirtualBoard, advertisement: Advertisement): void {
    const kind = advertisement.kind();
    if (kind === "other") return;
    this.latest.set(kind, advertisement.bytes);
    if (kind === "hello") this.member = board;
    this.relay?.(board, advertisement);
    if (this.recorded.has(board) && this.tape.length < MAX_RECORDED) {
      this.tape.push({ atMs: this.world.nowMs, advertisement });
    }
  }

  private pick<T>(choices: T[]): T | undefined {
    return choices[this.random.below(choices.length)];
  }

  private send(advertisement: Advertisement): void {
    this.world.air.transmit(this.antenna, advertisement);
  }

  /** Ends the last activity of this name. The result says whether the new one is still on. */
  private begin(activity: Activity): () => boolean {
    const token = {};
    this.tokens.set(activity, token);
    return () => this.tokens.get(activity) === token;
  }

  /** Calls `step` again after each wait that it returns. */
  private keepSending(activity: Activity, step: () => number | undefined): void {
    const isOn = this.begin(activity);
    const again = (): void => {
      const waitMs = isOn() ? step() : undefined;
      if (waitMs !== undefined) this.world.at(this.world.nowMs + waitMs, again);
    };
    again();
  }

  private atRate(activity: Activity, perSecond: number, next: () => Uint8Array | undefined): void {
    this.keepSending(activity, () => {
      if (perSecond === 0) return undefined;
      const packet = next();
      if (packet) this.send(new Advertisement(packet));
      return (-Math.log(this.random.random()) * 1000) / perSecond;
    });
  }
}
