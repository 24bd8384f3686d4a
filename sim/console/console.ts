// A virtual board's console: its ports, its input buffer, and the loop that reads and runs lines.

import type { VirtualBoard } from "../ble/board.ts";
import type { Callback } from "../ble/cpu.ts";
import { listenersOf } from "../ble/listeners.ts";
import { execute } from "../ble/realm.ts";
import { runBootFiles } from "./boot.ts";
import {
  CONSOLE_BAUD,
  type Device,
  type Host,
  type HostEnd,
  isLoopback,
  LOOPBACKS,
  Port,
  type PortName,
} from "./ports.ts";
import { Prompt } from "./prompt.ts";
import { show } from "./show.ts";

/** Eighths of the input buffer, on nRF52: scripts/build_platform_config.py. */
const XOFF_ABOVE = 3 / 8;
const XON_BELOW = 2 / 8;
/** STREAM_MAX_BUFFER_SIZE, in src/jswrap_stream.h. */
const UNREAD_BYTES = 512;
const XON = 0x11;
const XOFF = 0x13;
/** How often waiting input looks whether the interpreter is free. */
const LOOK_MS = 1;

export class BoardConsole {
  /** The release of Espruino that it says it runs. */
  version = "2v29";
  /** How many variables are in use. V8 has no such count, so it takes the build's estimates. */
  countVariables: (board: VirtualBoard) => number = () => 0;
  /** A fault to set: all input is lost for this long after `reset()` or `load()`. */
  deafAfterResetMs = 0;
  /** Bytes lost to a full input buffer. */
  droppedBytes = 0;
  /** Where the console is. */
  device: Device | null = null;
  /** Input from elsewhere, for which no code was listening. */
  unread: Partial<Record<Device, string>> = {};
  uartOn = false;
  /** Whether the UART draws current when only the wire has turned it on. */
  wireDraws = true;
  /** Listeners to `process`'s "uncaughtException", which get an error in place of the console. */
  catchers: Callback[] = [];
  prompt: Prompt = this.newPrompt();
  private readonly board: VirtualBoard;
  private readonly bluetooth: Port;
  private wire: Port | undefined;
  private uartDraws = false;
  private visitorEnd: HostEnd | undefined;
  private forced = false;
  private input = "";
  private xoffSent = false;
  private deafUntilMs = 0;
  private looking = false;
  private lineWaits = false;
  /** A restart that waits for the input that came with it, as on a board. */
  private restart: { kind: "reset" | "load"; file?: string; afterBytes: number } | undefined;
  private restarting: BoardConsole["restart"];

  constructor(board: VirtualBoard) {
    this.board = board;
    this.bluetooth = this.newPort("Bluetooth", 0);
    board.on("power", (on) => (on ? this.powerOn() : this.powerOff()));
    board.on("boot", () => this.boot());
    board.on("visited", (visited) => this.visit(visited));
    board.on("print", (line) => this.print(line));
    board.on("progress", (text) => this.transmit(this.device, text));
    board.on("uncaught", (error) => this.uncaught(error));
  }

  /** Wires up the board. A UART starts only if its wire is there at power-up. */
  plugIn(baud = CONSOLE_BAUD): void {
    const { wiredConsole, name } = this.board.profile;
    if (wiredConsole === "none") throw new Error(`A ${name} has no wired console`);
    this.wire = this.newPort(wiredConsole === "usb" ? "USB" : "Serial1", baud);
  }

  /** Opens the host's end of the wire, which stays open through power cuts. */
  openWire(host: Host): HostEnd {
    if (!this.wire) throw new Error(`No wire is plugged into ${this.board.name}`);
    return this.wire.open(host);
  }

  /** Connects over BLE, if the board is connectable at this moment. */
  connect(host: Host): HostEnd | undefined {
    const { advertiser } = this.board;
    if (!advertiser.connectable || this.board.gatt.options.uart === false) return undefined;
    const end = this.bluetooth.open(host, () => advertiser.disconnect());
    advertiser.connect();
    return end;
  }

  /** The end of a virtual board that has connected already. `onData` gets the console's output. */
  visitor(onData?: Host["onData"]): HostEnd {
    // A console that is made only now has missed the visitor's arrival.
    if (this.device === null) this.visit(true);
    if (onData || !this.visitorEnd) {
      const onDrop = (): void => {
        this.visitorEnd = undefined;
      };
      this.visitorEnd = this.bluetooth.open({ onData: onData ?? (() => {}), onDrop });
    }
    return this.visitorEnd;
  }

  isConnected(device: Device): boolean {
    if (isLoopback(device)) return true;
    if (device === "Bluetooth") return this.board.advertiser.visited;
    return device === "Serial1" ? this.uartOn : this.wire?.device === device;
  }

  switchUart(on: boolean, draws = on): void {
    this.uartOn = on;
    if (draws === this.uartDraws) return;
    const { cpu, meter, world } = this.board;
    this.uartDraws = draws;
    cpu.takeEffect(() => meter.step((draws ? 1 : -1) * world.model.uartMicroamps));
  }

  moveTo(device: Device | null, force = false): void {
    this.forced = force;
    const from = this.device;
    if (device === from) return;
    if (device === "Serial1" && !this.uartOn) this.switchUart(true);
    if (this.prompt.echoing) this.print(`-> ${device}`);
    this.device = device;
    if (this.prompt.echoing) this.print(`<- ${from}`);
  }

  transmit(device: Device | null, bytes: string): void {
    const port = device === "Bluetooth" ? this.bluetooth : this.wire;
    if (isLoopback(device)) this.board.cpu.takeEffect(() => this.hear(LOOPBACKS[device], bytes));
    else if (port?.device === device && this.isConnected(device)) port.transmit(bytes);
  }

  /** Input goes to the console if that is on this device, and otherwise to the board's code. */
  hear(device: Device, bytes: string): void {
    const { board } = this;
    if (device === this.device) this.receive(bytes);
    else if (listenersOf(board.globals[device], "data").length) board.raise(device, "data", bytes);
    else this.unread[device] = ((this.unread[device] ?? "") + bytes).slice(0, UNREAD_BYTES);
  }

  /** `reset()` and `load()`, which happen once the interpreter is idle. */
  restartSoon(kind: "reset" | "load", file?: string): void {
    this.restart = { kind, file, afterBytes: this.input.length };
    this.look();
  }

  private newPrompt(): Prompt {
    return new Prompt(
      (text) => this.transmit(this.device, text.replaceAll("\n", "\r\n")),
      () => `Espruino ${this.version} ${this.board.profile.id}`,
    );
  }

  private newPort(device: PortName, baud: number): Port {
    return new Port(this.board, device, baud, (bytes) => {
      const heard = this.board.powered && this.board.world.nowMs >= this.deafUntilMs;
      if (heard && this.isConnected(device)) this.hear(device, bytes);
    });
  }

  private powerOn(): void {
    this.prompt = this.newPrompt();
    this.device = this.wire?.device ?? null;
    if (this.device === "Serial1") this.switchUart(true, this.wireDraws);
  }

  private powerOff(): void {
    this.wire?.powerOff();
    this.input = "";
    this.uartOn = this.uartDraws = this.forced = this.xoffSent = this.lineWaits = false;
    this.restart = undefined;
  }

  private visit(visited: boolean): void {
    if (!visited) this.bluetooth.drop();
    this.xoffSent = false;
    if (this.forced || !this.board.powered) return;
    this.prompt.forgetInput();
    const { device, input } = this;
    this.input = "";
    if (this.restart) this.restart.afterBytes = 0;
    this.moveTo(visited ? "Bluetooth" : (this.wire?.device ?? null));
    // The console moves at once, in an interrupt, and jsiIdle gives it only what came from its own device.
    if (device && input) this.hear(device, input);
  }

  private boot(): void {
    const { board, prompt, restarting } = this;
    this.restarting = undefined;
    this.catchers = [];
    this.lineWaits = false;
    this.unread = {};
    prompt.password = undefined;
    prompt.forgetInput();
    const isReset = restarting?.kind === "reset" || restarting?.file !== undefined;
    if (isReset) this.forced = false;
    runBootFiles(board, { isReset, isPowerOn: !restarting, file: restarting?.file });
    if (isReset || !restarting) {
      prompt.reset();
      this.print(`\nEspruino ${this.version} on a virtual ${board.profile.name}\n`);
    }
  }

  private uncaught(error: unknown): void {
    const report = (thrown: unknown): void => this.print(`Uncaught ${thrown}`);
    if (this.catchers.length === 0) report(error);
    for (const catcher of this.catchers) {
      this.board.cpu.queue("uncaughtException", () => {
        try {
          catcher(error);
        } catch (thrown) {
          report(thrown);
        }
      });
    }
  }

  private print(line: string): void {
    this.prompt.print(line);
    this.look();
  }

  private receive(bytes: string): void {
    // Scan reports and characters share one queue, so it has one size.
    const capacity = this.board.profile.reportQueueBytes;
    for (const character of bytes) {
      if (character === "\x03" && !this.prompt.locked) this.interrupt();
      else if (this.input.length < capacity) this.input += character;
      else this.droppedBytes++;
    }
    if (
      this.device === "Bluetooth" &&
      !this.xoffSent &&
      this.input.length > capacity * XOFF_ABOVE
    ) {
      this.xoffSent = true;
      this.bluetooth.signal(XOFF);
    }
    this.look();
  }

  private interrupt(): void {
    if (this.board.cpu.breakIn()) this.print("Execution Interrupted");
    this.input += "\x03";
  }

  private look(afterMs = 0): void {
    if (this.looking) return;
    const { world } = this.board;
    this.looking = true;
    world.at(world.nowMs + afterMs, () => {
      this.looking = false;
      if (!this.board.powered) return;
      if (this.board.cpu.busy || this.lineWaits) this.look(LOOK_MS);
      else this.read();
    });
  }

  /** Characters are handled in C, which takes no time to speak of. Running a line is a wake. */
  private read(): void {
    const { board, prompt, restart } = this;
    let code: string | undefined;
    while (code === undefined && (restart ? restart.afterBytes-- > 0 : this.input)) {
      const character = this.input[0];
      this.input = this.input.slice(1);
      if (character === "\x03" && !prompt.locked) prompt.cancel();
      else code = prompt.type(character);
    }
    if (this.xoffSent && this.input.length < board.profile.reportQueueBytes * XON_BELOW) {
      this.xoffSent = false;
      this.bluetooth.signal(XON);
    }
    if (code !== undefined) this.wake("console", () => this.run(code));
    else if (restart) this.wake("restart", () => this.restartNow());
    else prompt.show();
  }

  private wake(trigger: string, action: () => void): void {
    this.lineWaits = true;
    this.board.cpu.queue(trigger, () => {
      this.lineWaits = false;
      action();
    });
    this.look(LOOK_MS);
  }

  private run(code: string): void {
    const { board, prompt } = this;
    try {
      const value = execute(code, board.globals);
      if (code && prompt.echoing) prompt.print(`=${show(value, false)}`);
    } finally {
      // The error is printed first, while the line's echo is still off.
      board.world.at(board.world.nowMs, () => prompt.endLine());
    }
  }

  private restartNow(): void {
    const { board } = this;
    this.restarting = this.restart;
    this.restart = undefined;
    this.deafUntilMs = board.world.nowMs + this.deafAfterResetMs;
    board.reload();
  }
}

const consoles = new WeakMap<VirtualBoard, BoardConsole>();

/** A board's console. It is made when first asked for, so a board without one boots cheaply. */
export function consoleOf(board: VirtualBoard): BoardConsole {
  const console = consoles.get(board) ?? new BoardConsole(board);
  consoles.set(board, console);
  return console;
}
