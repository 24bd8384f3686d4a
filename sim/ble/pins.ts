import type { VirtualBoard } from "./board.ts";
import type { Callback } from "./cpu.ts";
import type { Globals } from "./realm.ts";

const NAMES = [
  ...["LED1", "LED2", "LED3", "BTN1"],
  ...Array.from({ length: 32 }, (_, number) => `D${number}`),
];
const PRESS_MS = 100;

interface Watch {
  pin: string;
  callback: Callback;
  repeat: boolean;
  /** The levels that it fires on. */
  levels: boolean[];
}

class Pin {
  private readonly name: string;
  private readonly digitalWrite: (pin: Pin, level: unknown) => void;
  private readonly pins: Pins;

  constructor(name: string, pins: Pins, digitalWrite: (pin: Pin, level: unknown) => void) {
    this.name = name;
    this.pins = pins;
    this.digitalWrite = digitalWrite;
  }

  read(): boolean {
    return this.pins.read(this.name);
  }

  write(level: unknown): void {
    this.digitalWrite(this, level);
  }

  set(): void {
    this.write(true);
  }

  reset(): void {
    this.write(false);
  }

  toggle(): boolean {
    this.write(!this.read());
    return this.read();
  }

  toString(): string {
    return this.name;
  }
}

/** A virtual board's pins, LEDs and button. */
export class Pins {
  private readonly board: VirtualBoard;
  private readonly high = new Set<string>();
  private watches: (Watch | undefined)[] = [];

  constructor(board: VirtualBoard) {
    this.board = board;
  }

  read(pin: string): boolean {
    return this.high.has(pin);
  }

  pressButton(): void {
    const { world } = this.board;
    this.write("BTN1", true);
    world.at(world.nowMs + PRESS_MS, () => this.write("BTN1", false));
  }

  reset(): void {
    this.watches = [];
    for (const pin of [...this.high]) this.write(pin, false);
  }

  install(globals: Globals): void {
    const { cpu } = this.board;
    const digitalWrite = cpu.native("digitalWrite", (pin: unknown, level: unknown) =>
      this.write(this.nameOf(pin), Boolean(level)),
    );
    for (const name of NAMES) globals[name] = new Pin(name, this, digitalWrite);
    globals.LED = globals.LED1;
    globals.BTN = globals.BTN1;
    globals.digitalWrite = digitalWrite;
    globals.digitalRead = cpu.native("digitalRead", (pin: unknown) =>
      Number(this.read(this.nameOf(pin))),
    );
    globals.pinMode = cpu.native("pinMode", (pin: unknown) => void this.nameOf(pin));
    globals.setWatch = cpu.native("setWatch", this.setWatch.bind(this));
    globals.clearWatch = cpu.native("clearWatch", (id?: number) => {
      if (id === undefined) this.watches = [];
      else this.watches[id - 1] = undefined;
    });
  }

  private nameOf(pin: unknown): string {
    const name = typeof pin === "number" ? `D${pin}` : String(pin);
    if (!NAMES.includes(name)) throw new Error("Invalid pin");
    return name;
  }

  private setWatch(
    callback: Callback,
    pin: unknown,
    options?: { repeat?: boolean; edge?: string },
  ): number {
    const levels = { rising: [true], falling: [false] }[options?.edge ?? ""] ?? [true, false];
    return this.watches.push({
      pin: this.nameOf(pin),
      callback,
      repeat: Boolean(options?.repeat),
      levels,
    });
  }

  private write(pin: string, level: boolean): void {
    if (level === this.read(pin)) return;
    const { cpu } = this.board;
    if (level) this.high.add(pin);
    else this.high.delete(pin);
    this.board.emit("pin", cpu.nowMs, pin, level);
    for (const [index, watch] of this.watches.entries()) {
      if (watch?.pin !== pin || !watch.levels.includes(level)) continue;
      if (!watch.repeat) this.watches[index] = undefined;
      cpu.queue("watch", watch.callback, { state: level });
    }
  }
}
