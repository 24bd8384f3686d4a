// With a key, a tag takes longer to check than a busy air leaves between packets. A queue would form,
// and make heartbeats seem late. So these listeners first drop what is of no use, and check the rest.

import type { Packet } from "../../hal/hal.ts";
import { hal } from "../platform.ts";

/**
 * `hear` must ask `isGenuine` before it acts on a packet.
 * @hot
 */
export function sift(hear: (packet: Packet) => void): void {
  if (BUILD.key) hal.listenUnchecked(hear);
  else hal.listen(hear);
}

export function isGenuine(packet: Packet): boolean {
  return !BUILD.key || hal.isSealed(packet);
}
