// One election from power-on, watched from outside: by `election.status()`, the air and the meter.

import { mean } from "../../common/statistics.ts";
import type { Slots } from "../../firmware/config.ts";
import { countOf, valueIn } from "../../firmware/frames.ts";
import { CONTESTED } from "../../firmware/protocols/confirmation.ts";
import { openingSlots } from "../../firmware/protocols/rounds.ts";
import { ELECTION_LIMIT_MS, PREPARATION_MS } from "../../firmware/timing.ts";
import type { Random } from "../random.ts";
import { CLOSING_SLOTS, isPaperProtocol } from "../theory/setting.ts";
import type { Timeline } from "../timeline.ts";
import type { Firmware, VirtualBoard } from "./board.ts";
import type { Model } from "./model.ts";
import { recordTimeline } from "./timeline-recorder.ts";
import { World } from "./world.ts";

/** Boards are switched on at random within this time, as if from one supply. */
const POWER_ON_SPREAD_MS = 300;
const EARLY_MS = 5;
const USUAL_MS = 2000;

export interface TrialOptions {
  boards: number;
  /** The first so many of the boards run other firmware. */
  others?: { firmware: Firmware; boards: number };
  model?: Partial<Model>;
  timeline?: boolean;
  /** Called now and then with a guess, from 0 to 1, at how far the trial has come. */
  onProgress?: (share: number) => void;
}

export interface BleTrial {
  /** Exactly one board came out of the election as leader, and every other came out naming it. */
  agreed: boolean;
  leaders: number;
  winner: string | null;
  /** Whether a board reached the firmware's limit on an election's length. */
  gaveUp: boolean;
  /** For the paper's algorithms, up to the one that elected. */
  rounds: number;
  slots: number;
  awake: number;
  maxAwake: number;
  ms: number;
  microcoulombs: number;
  /** From power-on to the election: finding a common first slot. Means over the boards. */
  startupMs: number;
  startupMicrocoulombs: number;
  /** The part of `awake`, `ms` and `microcoulombs` that came after the paper's last round. */
  confirmationAwake: number;
  confirmationMs: number;
  confirmationMicrocoulombs: number;
  /** From the supply coming on until the last board left the election. */
  totalMs: number;
  timeline?: Timeline;
}

/** One board's part in the first election that it meets. */
class Part {
  poweredAtMs = 0;
  startMs: number | undefined;
  startMicrocoulombs = 0;
  endMs: number | undefined;
  endMicrocoulombs = 0;
  leads = false;
  named: number | null = null;
  awakeSlots = 0;
  private listening = false;
  private sending = false;
  private awakeSinceMs: number | undefined;
  private readonly board: VirtualBoard;
  private readonly slotMs: number;

  constructor(board: VirtualBoard, { slotMs }: Slots, onEnd: () => void) {
    this.board = board;
    this.slotMs = slotMs;
    board.on("status", (status) => {
      if (!status || status.role === "searching" || this.endMs !== undefined) return;
      // A board that overhears the winner while it searches has an election of no length.
      if (this.startMs === undefined) {
        this.startMs = board.world.nowMs;
        this.startMicrocoulombs = board.meter.microcoulombs;
        if (status.role === "electing") this.awaitFirstSlot();
        // The search's scan is about to stop, and is no slot.
        this.listening = false;
      }
      if (status.role === "electing") return;
      this.listening = this.sending = false;
      this.radioChanged();
      this.endMs = board.world.nowMs;
      this.endMicrocoulombs = board.meter.microcoulombs;
      this.leads = status.role === "leader";
      this.named = status.leader;
      onEnd();
    });
    board.on("listening", (on) => {
      this.listening = on;
      this.radioChanged();
    });
    board.on("advertising", (advertisement) => {
      this.sending = advertisement?.kind() === "election";
      // A restart passes through silence, within one instant.
      board.world.at(board.world.nowMs, () => this.radioChanged());
    });
  }

  /** A board turns to the election a little before its first slot, and that is still its start-up. */
  private awaitFirstSlot(): void {
    const { world, meter } = this.board;
    const atMs = world.nowMs + PREPARATION_MS;
    // A moment early, so that the first slot's own wake is the election's.
    world.at(atMs - EARLY_MS, () => {
      if (this.endMs !== undefined) return;
      this.startMs = atMs;
      this.startMicrocoulombs = meter.microcoulombs;
    });
  }

  /** A stretch of radio counts as the slots that it fills, and as one however short it is. */
  awakeSoFar(): number {
    if (this.awakeSinceMs === undefined) return this.awakeSlots;
    const stretchMs = this.board.world.nowMs - this.awakeSinceMs;
    return this.awakeSlots + Math.max(1, Math.round(stretchMs / this.slotMs));
  }

  private radioChanged(): void {
    if (this.startMs === undefined || this.endMs !== undefined) return;
    const { nowMs } = this.board.world;
    if (this.listening || this.sending) this.awakeSinceMs ??= nowMs;
    else {
      this.awakeSlots = this.awakeSoFar();
      this.awakeSinceMs = undefined;
    }
  }
}

/** Where the rounds of the paper's algorithms gave way to a claim, and what was spent until then. */
interface LastRound {
  slots: number;
  endMs: number;
  awake: number;
  microcoulombs: number;
}

function watchForClaim(world: World, parts: Part[], slotMs: number): () => LastRound | undefined {
  let claimed = false;
  let lastRound: LastRound | undefined;
  for (const [index, board] of world.boards.entries()) {
    board.on("advertising", (packet) => {
      if (claimed || packet?.kind() !== "election" || valueIn(packet.bytes) < CONTESTED) return;
      claimed = true;
      const slots = countOf(packet.bytes) + 1;
      const endMs = (parts[index].startMs ?? 0) + slots * slotMs;
      world.at(Math.max(endMs, world.nowMs), () => {
        const awake = mean(parts.map((part) => part.awakeSoFar()));
        const microcoulombs = mean(world.boards.map(({ meter }) => meter.microcoulombs));
        lastRound = { slots, endMs, awake, microcoulombs };
      });
    });
  }
  return () => lastRound;
}

/** How many rounds of the paper's algorithms reach into these slots. */
function roundsIn(slots: number, { protocol, alpha, cap }: Firmware["config"]): number {
  if (!isPaperProtocol(protocol)) return 1;
  let rounds = 0;
  for (let end = 0, growth = alpha; end < slots; growth *= alpha, rounds++) {
    end += openingSlots(growth, cap) + CLOSING_SLOTS[protocol];
  }
  return rounds;
}

export function runElectionTrial(
  firmware: Firmware,
  options: TrialOptions,
  random: Random,
): BleTrial {
  const { slotMs } = firmware.config;
  const world = new World(random, options.model);
  const { boards } = world;
  if (options.others) world.addFleet(options.others.firmware, options.others.boards);
  world.addFleet(firmware, options.boards - boards.length);
  const timeline = options.timeline ? recordTimeline(world) : undefined;
  let electing = boards.length;
  const parts = boards.map((board) => {
    const part = new Part(board, firmware.config, () => electing--);
    part.poweredAtMs = random.between(0, POWER_ON_SPREAD_MS);
    world.at(part.poweredAtMs, () => board.powerOn());
    board.on("uncaught", (error) => {
      throw new Error(`the firmware threw on ${board.name}: ${error}`);
    });
    return part;
  });
  const lastRound = watchForClaim(world, parts, slotMs);
  while (!world.runFor(slotMs, () => electing === 0)) {
    options.onProgress?.(world.nowMs / (world.nowMs + USUAL_MS));
    if (world.nowMs > 2 * ELECTION_LIMIT_MS) {
      throw new Error(`${electing} boards were still without a leader after two minutes`);
    }
  }

  const over = (measure: (part: Part) => number): number[] => parts.map(measure);
  const leaders = parts.filter((part) => part.leads);
  const agreed = leaders.length === 1 && parts.every((part) => part.named === leaders[0].named);
  const originMs = Math.min(...over((part) => part.startMs ?? 0));
  const ms = world.nowMs - originMs;
  const slots = Math.round(ms / slotMs);
  const awake = mean(over((part) => part.awakeSlots));
  const microcoulombs = mean(over((part) => part.endMicrocoulombs));
  const rounds = lastRound() ?? { slots, endMs: world.nowMs, awake, microcoulombs };
  return {
    agreed,
    leaders: leaders.length,
    winner: leaders.length === 1 ? boards[parts.indexOf(leaders[0])].name : null,
    gaveUp: ms > ELECTION_LIMIT_MS - 2 * slotMs,
    rounds: roundsIn(rounds.slots, firmware.config),
    slots,
    awake,
    maxAwake: Math.max(...over((part) => part.awakeSlots)),
    ms,
    microcoulombs: mean(over((part) => part.endMicrocoulombs - part.startMicrocoulombs)),
    startupMs: mean(over((part) => (part.startMs ?? 0) - part.poweredAtMs)),
    startupMicrocoulombs: mean(over((part) => part.startMicrocoulombs)),
    confirmationAwake: awake - rounds.awake,
    confirmationMs: world.nowMs - rounds.endMs,
    confirmationMicrocoulombs: microcoulombs - rounds.microcoulombs,
    totalMs: world.nowMs,
    timeline: timeline && { ...timeline(), slots: { originMs, slotMs, count: slots } },
  };
}
