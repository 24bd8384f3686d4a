// What a wake costs, from the instructions that bench/interpreter.ts counted on the real interpreter.
//
// A wake is known by its cause, such as "follower heartbeat", and by the calls that it makes to the
// board. Wakes that begin alike share a path in a tree, so a virtual board knows the time at each
// call as it is made, before it knows how the wake will end.

import type { ProtocolName } from "../../firmware/config.ts";
import costs from "../../firmware/costs.json" with { type: "json" };
import { FIXED_BYTES, isFresh, senderOf } from "../../firmware/packet.ts";
import type { Packet } from "../../hal/hal.ts";

export interface CountedWake {
  /** The board's role, and "timer", "boot", or the kind of packet that it heard. */
  cause: string;
  /** The calls that it made, in order, with spaces between. */
  calls: string;
  /** Instructions from its start to each of those calls, and last to its end. */
  instructions: number[];
}

export interface CostNode {
  /** From the start of the wake to this call: the latest, where several wakes share it. */
  atMs: number;
  /** The whole wake, if one was counted that ends after this call. */
  totalMs?: number;
  next: Map<string, CostNode>;
}

/** A call's name in a path. One function both starts and stops a scan, in wakes that are unalike. */
export function stepOf(name: string, args: unknown[]): string {
  return name === "NRF.setScan" && !args[0] ? "NRF.setScan()" : name;
}

/** The end of a cause, for heartbeats that lead to the same calls by longer ways. */
export function sortOfHeartbeat(packet: Packet, leader: number | null | undefined): string {
  if (senderOf(packet) !== leader) return " of another";
  return (isFresh(packet) ? "" : " repeated") + (packet.length > FIXED_BYTES ? " with data" : "");
}

function childOf(node: CostNode, name: string): CostNode {
  const child = node.next.get(name) ?? { atMs: 0, next: new Map() };
  node.next.set(name, child);
  return child;
}

/** A tree whose first level is the causes, and whose further levels are calls. */
export function costTree(wakes: CountedWake[], instructionsPerMs: number): CostNode {
  const root: CostNode = { atMs: 0, next: new Map() };
  for (const { cause, calls, instructions } of wakes) {
    let node = childOf(root, cause);
    for (const [index, call] of calls.split(" ").filter(Boolean).entries()) {
      node = childOf(node, call);
      // Nothing depends on when a timer is cleared, and a short wake would inherit a long one's time.
      if (call === "clearTimeout") continue;
      node.atMs = Math.max(node.atMs, instructions[index] / instructionsPerMs);
    }
    node.totalMs = instructions[instructions.length - 1] / instructionsPerMs;
  }
  return root;
}

const trees = new Map<ProtocolName, CostNode>();

export function countedCosts(protocol: ProtocolName): CostNode {
  const counted: Partial<Record<ProtocolName, CountedWake[]>> = costs.protocols;
  const tree = trees.get(protocol) ?? costTree(counted[protocol] ?? [], costs.instructionsPerMs);
  trees.set(protocol, tree);
  return tree;
}
