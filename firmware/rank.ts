import type { Packet } from "../hal/hal.ts";
import { senderOf, tenureOf } from "./packet.ts";

/**
 * Whether the leader that sent this heartbeat outranks one with this tenure and id, whose own next
 * beat is due. The one that has led longer wins, so no newcomer, rebooted board or deaf board unseats
 * a sitting leader. Between two of about one age the higher id wins, so drift does not swap them.
 *
 * Of two leaders, one may count a beat that the other does not. The two margins sum to 1, so that
 * at least one of them always sees itself outranked.
 */
export function outranks(heartbeat: Packet, tenure: number, id: number): boolean {
  return tenureOf(heartbeat) - tenure >= (senderOf(heartbeat) < id ? 2 : -1);
}
