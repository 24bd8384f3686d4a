// The bytes of an advertisement, as Espruino builds them, checks them and hands them to a scan.

import * as format from "../../firmware/packet.ts";
import { fleetOf } from "../../hal/hal.ts";
import type { PacketKind } from "../timeline.ts";

export const MAX_ADVERTISEMENT_BYTES = 31;

const FLAGS = 0x01;
const SERVICES = [0x02, 0x03];
const COMPLETE_NAME = 0x09;
const SERVICE_DATA = 0x16;
const MANUFACTURER_DATA = 0xff;
const ESPRUINO_COMPANY = 0x0590;

const KINDS: Record<number, PacketKind | undefined> = {
  [format.ANNOUNCEMENT]: "announcement",
  [format.ELECTION]: "election",
  [format.HEARTBEAT]: "heartbeat",
  [format.RESIGNATION]: "resignation",
};

/** The fields of a scan report that come from the packet. */
export interface Fields {
  data: ArrayBuffer;
  name?: string;
  services?: string[];
  serviceData?: Record<string, ArrayBuffer>;
  manufacturer?: number;
  manufacturerData?: ArrayBuffer;
}

export interface ScanFilter {
  name?: string;
  namePrefix?: string;
  id?: string;
  services?: string[];
  serviceData?: object;
  manufacturerData?: object;
}

/** An `ArrayBuffer` that can be indexed, as Espruino's can. */
function indexable(bytes: Uint8Array): ArrayBuffer {
  const buffer = new Uint8Array(bytes).buffer as ArrayBuffer & Record<number | "length", number>;
  for (let i = 0; i < bytes.length; i++) buffer[i] = bytes[i];
  buffer.length = bytes.length;
  return buffer;
}

function uuidAt(bytes: Uint8Array, at: number): string {
  return ((bytes[at] ?? 0) | (bytes[at + 1] << 8)).toString(16).padStart(4, "0");
}

export class Advertisement {
  readonly bytes: Uint8Array;
  private parsed: Fields | undefined;

  constructor(bytes: ArrayLike<number>) {
    this.bytes = new Uint8Array(bytes);
  }

  /** What `NRF.setAdvertising` makes of an object of service data. */
  static compose(
    serviceData: Record<string, ArrayLike<number>>,
    name: string | undefined,
    options: { manufacturer?: number; manufacturerData?: ArrayLike<number> | string },
  ): Advertisement {
    const field = (type: number, body: number[]): number[] => [body.length + 1, type, ...body];
    const tagged = (tag: number, body: ArrayLike<number> | string): number[] => [
      tag & 255,
      tag >> 8,
      ...(typeof body === "string" ? Buffer.from(body, "latin1") : Array.from(body)),
    ];
    const bytes = field(FLAGS, [0x06]);
    for (const [uuid, body] of Object.entries(serviceData)) {
      bytes.push(...field(SERVICE_DATA, tagged(Number(uuid) || Number.parseInt(uuid, 16), body)));
    }
    if (options.manufacturerData) {
      const company = options.manufacturer ?? ESPRUINO_COMPANY;
      bytes.push(...field(MANUFACTURER_DATA, tagged(company, options.manufacturerData)));
    }
    const room = MAX_ADVERTISEMENT_BYTES - bytes.length - 2;
    if (name && room > 0)
      bytes.push(...field(COMPLETE_NAME, [...Buffer.from(name).subarray(0, room)]));
    return new Advertisement(bytes);
  }

  /** The SoftDevice refuses data that is too long, or whose fields overrun it. */
  get wellFormed(): boolean {
    const { bytes } = this;
    let at = 0;
    while (at < bytes.length) at += bytes[at] + 1;
    return at === bytes.length && at <= MAX_ADVERTISEMENT_BYTES;
  }

  /** Which of our packets this is, in `fleet` if one is given and otherwise in any. */
  kind(fleet = this.bytes[5] | (this.bytes[6] << 8)): PacketKind {
    const isOurs = uuidAt(this.bytes, 2) === "e1ec" && fleetOf(this.bytes) === fleet;
    return (isOurs && KINDS[format.kindOf(this.bytes)]) || "other";
  }

  get fields(): Fields {
    this.parsed ??= this.parse();
    return this.parsed;
  }

  /** As `jswrap_ble_filter_device` decides: of manufacturer and service data, only the id counts. */
  matches(filter: ScanFilter, address: string): boolean {
    const { name, services, serviceData, manufacturer } = this.fields;
    for (const uuid in filter.serviceData) if (!serviceData?.[uuid]) return false;
    for (const company in filter.manufacturerData)
      if (Number(company) !== manufacturer) return false;
    return (
      (filter.name === undefined || filter.name === name) &&
      (filter.namePrefix === undefined || name?.startsWith(filter.namePrefix) === true) &&
      (filter.id === undefined || filter.id === address) &&
      (filter.services?.every((uuid) => services?.includes(uuid.toLowerCase())) ?? true)
    );
  }

  private parse(): Fields {
    const { bytes } = this;
    const fields: Fields = { data: indexable(bytes) };
    for (let at = 0; at + 1 < bytes.length; at += bytes[at] + 1) {
      const type = bytes[at + 1];
      const body = bytes.subarray(at + 2, at + 1 + bytes[at]);
      if (type === COMPLETE_NAME) fields.name = Buffer.from(body).toString("latin1");
      else if (SERVICES.includes(type)) {
        fields.services = Array.from({ length: body.length >> 1 }, (_, i) => uuidAt(body, 2 * i));
      } else if (type === SERVICE_DATA) {
        fields.serviceData = {
          ...fields.serviceData,
          [uuidAt(body, 0)]: indexable(body.subarray(2)),
        };
      } else if (type === MANUFACTURER_DATA) {
        fields.manufacturer = body[0] | (body[1] << 8);
        fields.manufacturerData = indexable(body.subarray(2));
      }
    }
    return fields;
  }
}
