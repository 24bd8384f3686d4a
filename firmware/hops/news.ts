// The published data, on its way out from the leader. Each heartbeat says which version its sender holds.

import type { Packet } from "../../hal/hal.ts";
import { dataOf, numberIn, untagged, wordOf } from "../packet.ts";
import { emit, epoch, leader } from "../station.ts";
import { setNews, version } from "./beacon.ts";
import { epochIn, versionIn } from "./format.ts";
import { isRecent, trusted } from "./proof.ts";

/** What the leader last published, as text, which is quick to compare. */
let published = "";

export function forgetNews(): void {
  setNews(0, []);
  published = "";
}

function isNewer(theirs: number): unknown {
  return theirs && (!version || ((theirs - version - 1) & 255) < 127);
}

export function lacksNews(heartbeat: Packet): unknown {
  return isNewer(versionIn(heartbeat));
}

/** Any neighbour may bring the published data. Returns whether it was new. */
export function hearNews(packet: Packet): boolean {
  const isOurs = wordOf(packet) === (leader & 0xffff) && epochIn(packet) === epoch;
  if (!isOurs || !isNewer(numberIn(packet))) return false;
  if (BUILD.key && !(trusted && isRecent(packet))) return false;
  const data = dataOf(BUILD.key ? untagged(packet) : packet);
  setNews(numberIn(packet), data);
  const text = data.join();
  if (text !== published) emit("data", new Uint8Array(data));
  published = text;
  return true;
}
