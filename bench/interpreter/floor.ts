// The floor: the least that a follower's slot can be, flat and by hand. It really follows a leader,
// and the benchmark checks that it keeps step. It has no election, no events, no data, no rivals and
// no defence against a radio that fails.

import { fleetHash } from "../../firmware/packet.ts";

/** Covers the radio's jitter, and a period's drift until that is learnt. */
const GUARD_MS = 30;
const LOST_MS = 1500;

const fleet = fleetHash(BUILD.fleetCrc, BUILD.protocolNumber, BUILD.periodMs);
const filter = { filters: [{ serviceData: { e1ec: {} } }] };
let timer = 0;
let leader = 0;
// The fleet's clock read `stampMs` at `heardMs` by ours, which runs `rate` times as fast.
let stampMs = 0;
let heardMs = 0;
let rate = 1;

function wake(): void {
  NRF.setScan(hear, filter);
  timer = setTimeout(search, LOST_MS);
}

function hear(report: ScanReport): void {
  const p = report.data;
  if (p[5] + p[6] * 256 !== fleet || p[4] !== 0x13 || p.length < 19) return;
  const newStampMs = (p[12] | (p[13] << 8) | (p[14] << 16)) + (p[15] | (p[16] << 8)) * 16777216;
  if ((p[7] | (p[8] << 8) | (p[9] << 16)) !== leader || newStampMs === stampMs) return;
  NRF.setScan();
  clearTimeout(timer);
  heardMs += (newStampMs - stampMs) * rate;
  stampMs = newStampMs;
  const errorMs = getTime() * 1000 - heardMs;
  heardMs += errorMs / 2;
  rate += errorMs / (8 * BUILD.periodMs);
  timer = setTimeout(wake, BUILD.periodMs * rate - errorMs / 2 - GUARD_MS);
}

/** No part of a slot: listens until a leader's stamp changes, which is the moment of its beat. */
function search(): void {
  leader = 0;
  NRF.setScan((report) => {
    const p = report.data;
    if (p[5] + p[6] * 256 !== fleet || p[4] !== 0x13) return;
    const previousMs = leader ? stampMs : -1;
    leader = p[7] | (p[8] << 8) | (p[9] << 16);
    stampMs = (p[12] | (p[13] << 8) | (p[14] << 16)) + (p[15] | (p[16] << 8)) * 16777216;
    if (previousMs < 0 || previousMs === stampMs) return;
    NRF.setScan();
    heardMs = getTime() * 1000;
    timer = setTimeout(wake, BUILD.periodMs - GUARD_MS);
  }, filter);
}

search();
