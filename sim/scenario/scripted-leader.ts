// A leader with a long past, which no scenario could wait for. It beats, listens all the time, and
// welcomes whoever says hello, since a board trusts no clock until then. It collects no reports.

import { open, seal } from "../../common/tag.ts";
import type { FirmwareConfig } from "../../firmware/config.ts";
import * as frames from "../../firmware/frames.ts";
import { BURST_MS, COPY_MS, LEADER_PHASE_MS } from "../../firmware/timing.ts";
import { Advertisement } from "../ble/advertisement.ts";
import type { Antenna, Receiver } from "../ble/space.ts";
import type { World } from "../ble/world.ts";
import type { Random } from "../random.ts";

/** Since the heartbeat: its copies, and the first packet of the mail. */
const COPIES_MS = [COPY_MS, 200, 300];
const MAIL_MS = 2 * COPY_MS;
const SPREAD = 6;
const MAX_TENURE = 15;

export interface Script {
  fleet: number;
  epoch: number;
  /** For how many periods it has led. */
  tenure: number;
  clockMs: number;
}

export class ScriptedLeader implements Receiver {
  readonly antenna: Antenna;
  private readonly world: World;
  private readonly config: FirmwareConfig;
  private readonly script: Script;
  private readonly random: Random;
  private readonly id: number;
  /** The fleet's clock, less the world's. */
  private readonly offsetMs: number;
  private period = 0;
  /** The number of each member, by its address. */
  private readonly numbers = new Map<number, number>();
  /** What answers each nonce of this period. */
  private readonly hellos = new Map<number, number[]>();

  constructor(world: World, config: FirmwareConfig, script: Script) {
    this.world = world;
    this.config = config;
    this.script = script;
    this.random = world.random.fork();
    this.antenna = world.air.newAntenna();
    this.id = 1 + this.random.below(frames.MAX_ID);
    this.offsetMs = script.clockMs - world.nowMs;
    world.air.bystanders.add(this);
    this.playPeriod(script.clockMs - (script.clockMs % config.periodMs), script.tenure);
  }

  stop(): void {
    this.world.air.bystanders.delete(this);
  }

  canHear(): boolean {
    return true;
  }

  receive(advertisement: Advertisement): void {
    const { id, period, numbers } = this;
    const { bytes } = advertisement;
    if (
      advertisement.kind(this.script.fleet) !== "hello" ||
      !frames.isFor(bytes, id, period, this.script.epoch)
    )
      return;
    const hello = this.config.key ? open(bytes, this.config.key, id, period) : bytes;
    if (!hello) return;
    const address = frames.addressIn(hello);
    if (!numbers.has(address) && numbers.size + 1 < frames.MAX_MEMBERS) {
      numbers.set(address, numbers.size + 2);
    }
    const nonce = frames.idIn(hello);
    this.hellos.set(nonce, frames.mailEntry(nonce, address, numbers.get(address) ?? 0));
  }

  private playPeriod(startMs: number, periodsLed: number): void {
    const { periodMs } = this.config;
    this.period = Math.floor((startMs % frames.STAMP_RANGE_MS) / periodMs);
    const mail = this.welcomes();
    const heartbeat = this.heartbeat(periodsLed, mail.length > 0);
    const beatMs = startMs + LEADER_PHASE_MS;
    frames.setStamp(heartbeat, beatMs % frames.STAMP_RANGE_MS);
    this.send(beatMs, heartbeat);
    frames.setMark(heartbeat, true);
    for (const ms of COPIES_MS) this.send(beatMs + ms, heartbeat);
    const repeatMs = Math.min(this.config.repeatMs, 0.3 * periodMs);
    for (let ms = LEADER_PHASE_MS + BURST_MS + repeatMs; ms < periodMs; ms += repeatMs) {
      this.send(startMs + ms, heartbeat);
    }
    for (const [index, packet] of mail.flatMap((packet) => [packet, packet]).entries()) {
      this.send(beatMs + MAIL_MS + index * COPY_MS, packet);
    }
    this.at(startMs + periodMs, () => this.playPeriod(startMs + periodMs, periodsLed + 1));
  }

  private heartbeat(periodsLed: number, hasMail: boolean): Uint8Array {
    const { id, script } = this;
    const tenure = Math.min(2 + Math.floor(Math.log(1 + periodsLed)), MAX_TENURE);
    const rank = (1 << 13) | ((this.numbers.size + 1) << 6) | (tenure << 2);
    const plan = SPREAD | (hasMail ? frames.MAIL_FOLLOWS : 0);
    const route = this.config.relays ? { hops: 0, leader: id, cost: 0 } : undefined;
    return frames.heartbeatPacket(script.fleet, id, script.epoch, rank, plan, 0, 0, route);
  }

  /** Answers the hellos of the last period. Each packet but the last is marked. */
  private welcomes(): Uint8Array[] {
    const mail = frames.welcomePackets(this.script.fleet, [...this.hellos.values()].flat());
    this.hellos.clear();
    for (const packet of mail) {
      frames.setAddressee(packet, this.id, this.period, this.script.epoch);
      frames.setMark(packet, packet !== mail.at(-1));
    }
    return mail;
  }

  /** The radio holds it for as long as it would a board's. */
  private send(clockMs: number, packet: Uint8Array): void {
    const { model, air } = this.world;
    const { key } = this.config;
    const sent = new Advertisement(key ? seal(packet, key, this.id, this.period) : packet);
    const delayMs = this.random.between(model.startDelayMinMs, model.startDelayMaxMs);
    this.at(clockMs + delayMs, () => air.transmit(this.antenna, sent));
  }

  private at(clockMs: number, act: () => void): void {
    const { world } = this;
    const atMs = clockMs - this.offsetMs;
    if (atMs >= world.nowMs) world.at(atMs, () => world.air.bystanders.has(this) && act());
  }
}
