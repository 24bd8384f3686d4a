import type { Packet } from "../hal/hal.ts";
import { senderOf, tenureOf } from "./packet.ts";

/**
 * Whether the leader that sent this heartbeat outranks one with this tenure and id, whose own next
 * beat is due. The one that has led longer wins, so no newcomer, rebooted board or deaf board unseats
 * a sitting leader. Within a period of each other the higher id wins, so drift does not swap them.
 */
export function outranks(heartbeat: Packet, tenure: number, id: number): boolean {
  return tenureOf(heartbeat) - tenure >= (senderOf(heartbeat) < id ? 2 : 0);
}
