// The host's Bluetooth adapter, which all BLE consoles share.

import pLimit from "p-limit";
import { openUart } from "./ble.ts";
import { type Link, type LinkListener, PassingFault, within } from "./link.ts";
import { type LoadNoble, type Noble, type Peripheral, startNoble, stopNoble } from "./noble.ts";
import { bleTarget } from "./port.ts";

export type { Peripheral };

/** The address of a board, or on macOS the id that stands for it. */
export function targetOf(peripheral: Peripheral): string {
  const address = bleTarget(peripheral.address ?? "");
  return address.includes(":") ? address : peripheral.id;
}

/** Whether a `ble://` port means this board. */
export function answersTo(peripheral: Peripheral, target: string): boolean {
  const { localName, serviceData } = peripheral.advertisement;
  if ([targetOf(peripheral), peripheral.id, localName].includes(target)) return true;
  // A leader sends a packet in place of its name, and Espruino's names end as the address does.
  const ending = / ([\da-f]{4})$/.exec(target)?.[1];
  const nameless = !localName && !!serviceData?.length;
  return nameless && ending === targetOf(peripheral).replaceAll(":", "").slice(-4);
}

export class Bluetooth {
  private readonly noble: Noble;
  private readonly timeoutMs: number;
  private readonly seenAtMs = new Map<Peripheral, number>();
  /** An adapter makes one connection at a time, and cannot scan meanwhile. */
  private readonly connecting = pLimit(1);

  private constructor(noble: Noble, timeoutMs: number) {
    this.noble = noble;
    this.timeoutMs = timeoutMs;
    noble.on("discover", (peripheral) => this.seenAtMs.set(peripheral, Date.now()));
  }

  /** Starts the adapter, and scans until `close`. */
  static async open(timeoutMs: number, load?: LoadNoble): Promise<Bluetooth> {
    const bluetooth = new Bluetooth(await startNoble(timeoutMs, load), timeoutMs);
    await bluetooth.scan();
    return bluetooth;
  }

  /** The devices that have lately offered a connection. */
  connectable(): Peripheral[] {
    const sinceMs = Date.now() - this.timeoutMs;
    return [...this.seenAtMs]
      .filter(([{ connectable }, atMs]) => connectable && atMs > sinceMs)
      .map(([peripheral]) => peripheral);
  }

  find(target: string): Peripheral | undefined {
    return this.connectable().find((peripheral) => answersTo(peripheral, target));
  }

  async connect(peripheral: Peripheral, listener: LinkListener): Promise<Link> {
    await this.connecting(async () => {
      try {
        await within(this.timeoutMs, peripheral.connectAsync(), "no answer");
      } catch (error) {
        // A request to a board that has gone to sleep would block the adapter for ever.
        peripheral.cancelConnect();
        this.seenAtMs.delete(peripheral);
        throw new PassingFault(`Cannot connect by Bluetooth: ${(error as Error).message}.`);
      } finally {
        if (this.connecting.pendingCount === 0) await this.scan();
      }
    });
    return openUart(peripheral, this.timeoutMs, listener);
  }

  close(): void {
    stopNoble(this.noble);
  }

  /** A scan that fails shows as boards that are not found. */
  private async scan(): Promise<void> {
    await within(this.timeoutMs, this.noble.startScanningAsync([], true), "").catch(() => {});
  }
}
