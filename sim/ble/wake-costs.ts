// What a wake costs, from the instructions that bench/interpreter.ts counted on the real interpreter.
//
// A wake is known by its cause, such as "follower heartbeat", and by the calls that it makes to the
// board. Wakes that begin alike share a path in a tree, so a virtual board knows the time at each
// call as it is made, before it knows how the wake will end. Where a wake of the firmware leaves the
// counted paths, the tree grows a branch that costs as much as the dearest of the nearest wakes.

import { nativeMs } from "../../boards/profiles.ts";
import type { Status } from "../../firmware/api-types.ts";
import { countedAs, type ProtocolName } from "../../firmware/config.ts";
import costs from "../../firmware/costs.json" with { type: "json" };
import hopsCosts from "../../firmware/hops/costs.json" with { type: "json" };
import { relayOf } from "../../firmware/hops/format.ts";
import { FIXED_BYTES, isExactly, isFresh, senderOf, WELCOME } from "../../firmware/packet.ts";
import { type Packet, TAG_BYTES } from "../../hal/hal.ts";

export interface CountedWake {
  /** The board's role, and "timer", "boot", or the kind of packet that it heard. */
  cause: string;
  /** The calls that it made, in order, with spaces between. */
  calls: string;
  /** Instructions from its start to each of those calls, and last to its end. */
  instructions: number[];
}

/** All that was counted of one build. */
export interface CountedCosts {
  instructionsPerMs: number;
  wakes: CountedWake[];
  /** Roles that make so much garbage that collections come too often for any wear to build up. */
  unwornRoles?: string[];
  /**
   * For firmware whose short wakes begin like its long ones. A shared call then takes its earliest
   * time, or every short wake would last as long as the longest beginning. Each wake still lasts for its
   * own count, and acts on the radio at its own times.
   */
  sharesEarliest?: boolean;
}

/** A counted wake, or its beginning, and how long that takes. */
interface Stretch {
  calls: string[];
  ms: number;
}

interface Sample extends Stretch {
  role: string;
  /** The rest of the cause. */
  trigger: string;
  /** `stepMs` is the time since the call before the last. */
  beginnings: (Stretch & { stepMs: number })[];
}

/** Only a loop makes more calls than this, and the tree must not grow with it. */
const MAX_DEPTH = 48;
/** An application's own wakes seldom do these things, and the firmware's nearly always do. */
const FIRMWARE_CALL = /^(NRF\.(setScan|setAdvertising|wake|sleep)|(set|clear)Timeout)/;

/** A call's name in a path. One function both starts and stops a scan, in wakes that are unalike. */
export function stepOf(name: string, args: unknown[]): string {
  return name === "NRF.setScan" && !args[0] ? "NRF.setScan()" : name;
}

/** The end of a cause, for heartbeats that lead to the same calls by longer ways. */
export function sortOfHeartbeat(packet: Packet, status: Status | undefined, keyed = false): string {
  if (senderOf(packet) !== status?.leader) return " of another";
  if (status.parent !== undefined && relayOf(packet) !== status.parent) return " of a neighbour";
  const plainBytes = FIXED_BYTES + (keyed ? TAG_BYTES : 0);
  return (isFresh(packet) ? "" : " repeated") + (packet.length > plainBytes ? " with data" : "");
}

/** With several hops a follower hears hellos and welcomes, which make the same calls. */
export function sortOfOther(packet: Packet, status: Status | undefined): string {
  return status?.parent !== undefined && isExactly(packet, WELCOME) ? " returned" : "";
}

/** How many calls must be added or dropped to make one list of the other. */
function distance(from: string[], to: string[]): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (const call of from) {
    const next = [row[0] + 1];
    for (const [index, other] of to.entries()) {
      next.push(call === other ? row[index] : 1 + Math.min(row[index + 1], next[index]));
    }
    row = next;
  }
  return row[to.length];
}

function dearestOfNearest(calls: string[], stretches: Stretch[]): number {
  // A wake that also sets the board's name is otherwise the same wake.
  const telling = (list: string[]): string[] =>
    list.filter((call) => call !== "NRF.setScanResponse");
  const distances = stretches.map((stretch) => distance(telling(calls), telling(stretch.calls)));
  const least = Math.min(...distances);
  return Math.max(0, ...stretches.filter((_, i) => distances[i] === least).map(({ ms }) => ms));
}

/** A wake, as far as it has come. */
export class CostNode {
  /** Whether a counted wake came this way. */
  counted = false;
  /** From the start of the wake to this call. Where wakes share it, see `sharesEarliest`. */
  atMs = 0;
  /** The whole wake, if one was counted that ends after this call. */
  totalMs: number | undefined;
  /** When that very wake made each of its calls. */
  callsAtMs: number[] | undefined;
  /** What the call itself adds on a board. */
  readonly nativeMs: number;
  private readonly calls: string[];
  private readonly similar: Sample[];
  private readonly isFirmware: boolean;
  private readonly next: Map<string, CostNode>;
  private estimate: number | undefined;

  constructor(
    calls: string[],
    similar: Sample[],
    isFirmware: boolean,
    next = new Map<string, CostNode>(),
  ) {
    this.next = next;
    this.calls = calls;
    this.similar = similar;
    this.isFirmware = isFirmware;
    this.nativeMs = nativeMs(calls.at(-1) ?? "");
  }

  /** For a wake that ends here and was not counted. It is 0 if it looks like the application's. */
  get estimateMs(): number {
    this.estimate ??= this.isFirmware ? dearestOfNearest(this.calls, this.similar) : 0;
    return this.estimate;
  }

  wasCountedWith(call: string): boolean {
    return this.next.get(call)?.counted === true;
  }

  after(call: string): CostNode {
    return this.next.get(call) ?? this.grow(call);
  }

  private grow(call: string): CostNode {
    const calls = [...this.calls.slice(0, MAX_DEPTH), call];
    const isFirmware = this.isFirmware || FIRMWARE_CALL.test(call);
    // Past the greatest depth, nodes share their successors, so a loop goes round among them.
    const next = this.calls.length > MAX_DEPTH ? this.next : undefined;
    const node = new CostNode(calls, this.similar, isFirmware, next);
    if (node.isFirmware && call !== "clearTimeout") {
      const beginnings = this.similar.flatMap((sample) => sample.beginnings);
      const alike = beginnings.filter((beginning) => beginning.calls.at(-1) === call);
      // A reading of the clock follows a counted call as closely as it does in the nearest wake.
      node.atMs =
        this.counted && call === "getTime"
          ? this.atMs +
            dearestOfNearest(
              calls,
              alike.map(({ calls, stepMs }) => ({ calls, ms: stepMs })),
            )
          : dearestOfNearest(calls, alike);
    }
    this.next.set(call, node);
    return node;
  }
}

/** The costs of one build's wakes. */
export class CostTree {
  readonly unwornRoles: string[];
  private readonly samples: Sample[];
  /** By role, and then by the rest of the cause. */
  private readonly roots = new Map<string, Map<string, CostNode>>();

  constructor({ wakes, instructionsPerMs, unwornRoles = [], sharesEarliest }: CountedCosts) {
    this.unwornRoles = unwornRoles;
    this.samples = wakes.map(({ cause, calls: text, instructions }) => {
      const [role, ...trigger] = cause.split(" ");
      const calls = text.split(" ").filter(Boolean);
      const times = instructions.map((count) => count / instructionsPerMs);
      const beginnings = calls.map((_, i) => ({
        calls: calls.slice(0, i + 1),
        ms: times[i],
        stepMs: times[i] - (times[i - 1] ?? 0),
      }));
      return { role, trigger: trigger.join(" "), calls, ms: times[calls.length], beginnings };
    });
    for (const sample of this.samples) this.plant(sample, sharesEarliest ? Math.min : Math.max);
  }

  /** The start of a wake. `isReport` says that it hears a packet of its own fleet. */
  start(role: string, trigger: string, isReport: boolean): CostNode {
    return this.roots.get(role)?.get(trigger) ?? this.addRoot(role, trigger, isReport);
  }

  private addRoot(role: string, trigger: string, isReport: boolean): CostNode {
    const root = new CostNode([], this.similarTo(role, trigger, isReport), isReport);
    this.roots.set(role, (this.roots.get(role) ?? new Map()).set(trigger, root));
    return root;
  }

  /** Those of the same cause; or else, on a board that holds a role, of the same sort of trigger. */
  private similarTo(role: string, trigger: string, isReport: boolean): Sample[] {
    const ofRole = this.samples.filter((sample) => sample.role === role);
    const same = ofRole.filter((sample) => sample.trigger === trigger);
    if (same.length > 0 || ofRole.length === 0 || role === "none") return same;
    return this.samples.filter((sample) =>
      isReport ? hearsOurs(sample.trigger) : sample.trigger === trigger,
    );
  }

  private plant({ role, trigger, beginnings, ms: totalMs }: Sample, choose: typeof Math.min): void {
    let node = this.start(role, trigger, hearsOurs(trigger));
    for (const { calls, ms } of beginnings) {
      const call = calls[calls.length - 1];
      node = node.after(call);
      // Nothing depends on when a timer is cleared, and a short wake would inherit a long one's time.
      const ownMs = call === "clearTimeout" ? 0 : ms;
      node.atMs = node.counted ? choose(node.atMs, ownMs) : ownMs;
      node.counted = true;
    }
    node.totalMs = totalMs;
    node.callsAtMs = beginnings.map(({ ms }) => ms);
  }
}

function hearsOurs(trigger: string): boolean {
  return !["timer", "boot", "watch", "connect", "disconnect", "other"].includes(trigger);
}

const trees = new Map<ProtocolName | CountedCosts, CostTree>();

/** Leaders and followers run the same code with any protocol, so a rare wake of theirs counts for all. */
function countedFor(protocol: ProtocolName): CountedCosts {
  const kindOf = ({ cause, calls }: CountedWake): string => `${cause}: ${calls}`;
  const shared = Object.values(costs.protocols)
    .flat()
    .filter(({ cause }) => /^(leader|follower) /.test(cause));
  const own = costs.protocols[countedAs(protocol, costs.protocols)];
  const byKind = new Map([...shared, ...own].map((wake) => [kindOf(wake), wake]));
  return { ...costs, wakes: [...byKind.values()] };
}

/** The tree of these counts, or of those that firmware/costs.json holds for this protocol. */
export function costTree(source: ProtocolName | CountedCosts): CostTree {
  const tree =
    trees.get(source) ?? new CostTree(typeof source === "object" ? source : countedFor(source));
  trees.set(source, tree);
  return tree;
}

const relayed = new Map<string, CountedCosts>();

/**
 * The counts of a build with several hops. A key changes what such a board does with most packets, so it
 * has counts of its own. All were made with `ladder`, so another protocol brings its own election.
 */
export function hopsCostsFor(protocol: ProtocolName, keyed: boolean): CountedCosts {
  const known = relayed.get(`${protocol} ${keyed}`);
  if (known) return known;
  const isElecting = ({ cause }: CountedWake): boolean => cause.startsWith("electing");
  const counted: CountedWake[] = keyed ? hopsCosts.keyedWakes : hopsCosts.wakes;
  const own = costs.protocols[countedAs(protocol, costs.protocols)];
  const election = protocol === "ladder" ? counted : [...hopsCosts.wakes, ...own];
  const wakes = [...counted.filter((wake) => !isElecting(wake)), ...election.filter(isElecting)];
  const found = { ...costs, wakes, sharesEarliest: true };
  relayed.set(`${protocol} ${keyed}`, found);
  return found;
}
