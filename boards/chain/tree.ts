// The carriers that are connected at this moment, and who is connected to whom.

import type { BoardConsole } from "../console/console.ts";
import type { Dial } from "../console/link.ts";
import { parsePort } from "../console/port.ts";
import { DEFAULT_BAUD } from "../console/serial.ts";
import type { FleetBoard } from "../fleet/file.ts";
import { Carrier, type Place, type Waiter } from "./carrier.ts";
import type { Heard } from "./news.ts";

/** What one connection carries while its board has another. */
const BLE_BYTES_PER_SECOND = 2000;
const BITS_PER_BYTE = 10;

export interface TreeHost {
  /** The host's own way to a board's console. */
  dialOf(board: FleetBoard): Dial;
  logIn(board: FleetBoard, dial: Dial): Promise<BoardConsole>;
  wait: Waiter;
}

export interface Admission {
  /** Runs on a board before it becomes a carrier, and may refuse it. */
  admit(board: FleetBoard, console: BoardConsole): Promise<void>;
  /** Runs on one that is short of memory, and says whether it has done anything about that. */
  makeRoom(board: FleetBoard, console: BoardConsole): Promise<boolean>;
}

interface Node {
  carrier: Carrier;
  parent?: FleetBoard;
  /** How many jobs need it to stay, on it or beyond it. */
  holds: number;
}

export class Tree {
  /** The address of each board that was heard, as `NRF.connect` takes it. */
  readonly ids = new Map<FleetBoard, string>();
  private readonly host: TreeHost;
  private readonly admission: Admission;
  private readonly nodes = new Map<FleetBoard, Node>();
  /** The boards that a job has to itself, and the carrier of each. */
  private readonly visited = new Map<FleetBoard, FleetBoard | undefined>();

  constructor(host: TreeHost, admission: Admission) {
    this.host = host;
    this.admission = admission;
  }

  beginsAt(board: FleetBoard): boolean {
    return this.carries(board) && !this.nodes.get(board)?.parent;
  }

  carries(board: FleetBoard): boolean {
    return !!this.nodes.get(board)?.carrier.isAlive;
  }

  /** How many of a way's first boards carry already, each behind the one before. */
  standing(way: FleetBoard[]): number {
    const isInPlace = (board: FleetBoard, index: number): boolean =>
      this.carries(board) && this.nodes.get(board)?.parent === way[index - 1];
    const index = way.findIndex((board, index) => !isInPlace(board, index));
    return index < 0 ? way.length : index;
  }

  /** Whether this link can be made without moving a board that is held. */
  mayJoin(from: FleetBoard, to: FleetBoard): boolean {
    if (this.visited.has(from) || this.visited.has(to)) return false;
    if (this.isHeld(to)) return this.nodes.get(to)?.parent === from;
    return this.busyLinksOf(from) !== this.nodes.get(from)?.carrier.slotCount;
  }

  /** Whether this way's last board can be visited now, beside the jobs that are under way. */
  hasRoomFor(way: FleetBoard[]): boolean {
    const mayJoin = way.slice(1).every((board, index) => this.mayJoin(way[index], board));
    return mayJoin && !this.isHeld(way[way.length - 1]);
  }

  /** Makes a carrier of every board of this way, and gives the last. */
  async extend(way: FleetBoard[]): Promise<Carrier> {
    const [board, parent] = way.toReversed();
    if (parent) await this.extend(way.slice(0, -1));
    const node = this.nodes.get(board);
    if (node?.carrier.isAlive && node.parent === parent) return node.carrier;
    await this.cut(board);
    // The host's adapter holds few connections.
    if (!parent) await this.prune();
    const place = parent && (await this.placeAt(parent));
    const carrier = new Carrier(this.host.wait, place);
    const console = await this.host.logIn(board, carrier.tap(this.dialTo(board, place)));
    try {
      await this.admission.admit(board, console);
      await carrier.start(console, parent ? BLE_BYTES_PER_SECOND : paceOf(board), () =>
        this.admission.makeRoom(board, console),
      );
    } catch (error) {
      await console.close();
      throw error;
    }
    this.nodes.set(board, { carrier, parent, holds: 0 });
    return carrier;
  }

  /** What a carrier hears. One that is short of memory must first let go, and hears nothing if it cannot. */
  async scan(board: FleetBoard, wantsNames: boolean, afterMs: number): Promise<Heard[]> {
    const { carrier } = this.nodes.get(board) as Node;
    if (!carrier.scansBesideLinks) {
      if (this.busyLinksOf(board) > 0) return [];
      for (const child of this.childrenOf(board)) await this.cut(child);
    }
    return carrier.scan(wantsNames, afterMs);
  }

  /** The console of a way's last board. Links that it does not need are let go, as they draw current. */
  async open(way: FleetBoard[]): Promise<BoardConsole> {
    const [board, parent] = way.toReversed();
    const before = way.slice(0, -1);
    const isCarrier = parent && this.standing(way) === way.length;
    await this.prune(isCarrier ? way : before);
    if (isCarrier) {
      const { carrier } = this.nodes.get(board) as Node;
      this.nodes.delete(board);
      await carrier.stop();
      if (carrier.console.answering) return carrier.console;
      await carrier.close();
    }
    if (parent) await this.extend(before);
    return this.host.logIn(board, this.dialTo(board, parent && (await this.placeAt(parent))));
  }

  /** Keeps this way's boards where they are. Returns a function that ends that. */
  hold(way: FleetBoard[]): () => void {
    const [board, parent] = way.toReversed();
    const nodes = way.flatMap((board) => this.nodes.get(board) ?? []);
    for (const node of nodes) node.holds++;
    if (!this.nodes.has(board)) this.visited.set(board, parent);
    return () => {
      for (const node of nodes) node.holds--;
      this.visited.delete(board);
    };
  }

  /** Lets go of every carrier but these, and those that are held. */
  async prune(kept: FleetBoard[] = []): Promise<void> {
    for (const board of [...this.nodes.keys()]) {
      if (!kept.includes(board) && !this.isHeld(board)) await this.cut(board);
    }
  }

  /** Lets go of a board, after all that lie beyond it. */
  private async cut(board: FleetBoard): Promise<void> {
    for (const child of this.childrenOf(board)) await this.cut(child);
    const node = this.nodes.get(board);
    this.nodes.delete(board);
    await node?.carrier.close();
  }

  private dialTo(board: FleetBoard, place?: Place): Dial {
    return place?.parent.dial(place.slot, this.ids.get(board) as string) ?? this.host.dialOf(board);
  }

  private async placeAt(board: FleetBoard): Promise<Place> {
    const parent = (this.nodes.get(board) as Node).carrier;
    const spare = this.childrenOf(board).filter((child) => !this.isHeld(child));
    for (const child of spare) if ((await parent.freeSlot()) < 0) await this.cut(child);
    return { parent, slot: await parent.freeSlot() };
  }

  private busyLinksOf(board: FleetBoard): number {
    const held = this.childrenOf(board).filter((child) => this.isHeld(child));
    return held.length + [...this.visited.values()].filter((parent) => parent === board).length;
  }

  private isHeld(board: FleetBoard): boolean {
    return this.carries(board) && !!this.nodes.get(board)?.holds;
  }

  private childrenOf(board: FleetBoard): FleetBoard[] {
    return [...this.nodes].flatMap(([child, { parent }]) => (parent === board ? child : []));
  }
}

/** A TCP port most likely leads to a serial one. */
function paceOf({ port, baud = DEFAULT_BAUD }: FleetBoard): number {
  return parsePort(port).kind === "ble" ? BLE_BYTES_PER_SECOND : baud / BITS_PER_BYTE;
}
