// A stand-in for a Bluetooth adapter, under the real noble's classes and in front of virtual boards.
// It has a real one's limits: 20-byte writes, five connections, one connection made at a time, and
// no scanning once one has been asked for. The boards themselves send XOFF, and drop the link when
// their radio sleeps.

import { EventEmitter } from "node:events";
import { createRequire } from "node:module";

const Noble = (() => {
  try {
    return createRequire(import.meta.url)("@stoprocent/noble/lib/noble.js");
  } catch {
    return undefined;
  }
})();

/** For `describe.skipIf(NO_NOBLE)`: the package is optional. */
export const NO_NOBLE = !Noble;

const UART = "6e400001b5a3f393e0a9e50e24dcca9e";
const [TO_BOARD, FROM_BOARD] = ["2", "3"].map((digit) => UART.replace("0001", `000${digit}`));
const XON = 0x11;

export class Adapter extends EventEmitter {
  state = "poweredOn";
  maxConnections = 5;
  /** As on macOS. */
  hidesAddresses = false;
  /** A fault to set: this many XONs are lost. */
  lostXons = 0;
  running = false;
  mostConnections = 0;
  /** Each board that was connected to, in order. */
  visits = [];
  /** What a real adapter would have refused. */
  misuses = [];
  #desk;
  #scanning = false;
  #wanted;
  #links = new Map();

  constructor(desk) {
    super();
    this.#desk = desk;
  }

  loadNoble = async () => new Noble(this.removeAllListeners());

  /** Brings a board into range. */
  hear(board) {
    board.on("sent", ({ fields }) => {
      const id = idOf(board);
      const { connectable } = board.advertiser;
      if (this.#wanted === id && connectable) queueMicrotask(() => this.#link(board));
      if (!this.#scanning) return;
      const serviceData = Object.entries(fields.serviceData ?? {}).map(([uuid, data]) => ({
        uuid,
        data: Buffer.from(data),
      }));
      const address = this.hidesAddresses ? "" : addressOf(board);
      const advertisement = { localName: fields.name, serviceData };
      this.emit("discover", id, address, "random", connectable, advertisement, -60, true);
    });
  }

  start() {
    this.running = true;
    // As noble's Linux driver does.
    process.on("SIGINT", this.#exit);
    this.#later("stateChange", this.state);
  }

  stop() {
    this.running = this.#scanning = false;
    process.off("SIGINT", this.#exit);
    for (const id of this.#links.keys()) this.disconnect(id);
  }

  startScanning() {
    if (this.#wanted) this.misuses.push("a scan while connecting");
    this.#scanning = true;
    this.#later("scanStart");
  }

  connect(id) {
    if (this.#wanted) this.misuses.push("two connections made at once");
    this.#scanning = false;
    if (this.#links.size < this.maxConnections) this.#wanted = id;
    else {
      this.misuses.push("a connection too many");
      this.#later("connect", id, new Error("Connection Limit Exceeded (0x9)"));
    }
  }

  cancelConnect() {
    this.#wanted = undefined;
  }

  disconnect(id) {
    this.#links.get(id)?.end.disconnect();
  }

  discoverServices(id) {
    this.#later("servicesDiscover", id, [UART]);
  }

  discoverCharacteristics(id, service) {
    const characteristics = [TO_BOARD, FROM_BOARD].map((uuid) => ({ uuid, properties: [] }));
    this.#later("characteristicsDiscover", id, service, characteristics);
  }

  notify(id, service, characteristic, on) {
    const link = this.#links.get(id);
    if (link) link.subscribed = on && characteristic === FROM_BOARD;
    this.#later("notify", id, service, characteristic, on);
  }

  write(id, service, characteristic, bytes) {
    if (bytes.length > 20) this.misuses.push(`a write of ${bytes.length} bytes`);
    else if (characteristic === TO_BOARD) this.#links.get(id)?.end.write(bytes);
    this.#later("write", id, service, characteristic);
  }

  #exit = () => this.misuses.push("noble exited the process");

  #link(board) {
    const id = idOf(board);
    const link = { subscribed: false };
    link.end = this.#desk.connect(board, {
      onData: (bytes) => {
        if (bytes[0] === XON && this.lostXons > 0) this.lostXons--;
        else if (link.subscribed) this.emit("read", id, UART, FROM_BOARD, bytes, true);
      },
      onDrop: () => {
        this.#links.delete(id);
        this.#later("disconnect", id, 0x13);
      },
    });
    if (!link.end) return;
    this.#wanted = undefined;
    this.#links.set(id, link);
    this.visits.push(board);
    this.mostConnections = Math.max(this.mostConnections, this.#links.size);
    this.emit("connect", id, null);
  }

  /** After one connection event. */
  #later(...event) {
    setTimeout(() => this.emit(...event), 8);
  }
}

export const addressOf = (board) => board.antenna.address.slice(0, 17);
const idOf = (board) => addressOf(board).replaceAll(":", "");
