import type { VirtualBoard } from "./board.ts";
import type { Callback } from "./cpu.ts";
import { nativesOnDemand, type OnDemand } from "./natives.ts";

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

function nameOf(pin: unknown): string {
  const name = typeof pin === "number" ? `D${pin}` : String(pin);
  if (!NAMES.includes(name)) throw new Error("Invalid pin");
  return name;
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

  clearWatch(id?: number): void {
    if (id === undefined) this.watches = [];
    else this.watches[id - 1] = undefined;
  }

  setWatch(
    callback: Callback,
    pin: unknown,
    options?: { repeat?: boolean; edge?: string },
  ): number {
    const levels = { rising: [true], falling: [false] }[options?.edge ?? ""] ?? [true, false];
    return this.watches.push({
      pin: nameOf(pin),
      callback,
      repeat: Boolean(options?.repeat),
      levels,
    });
  }

  write(pin: string, level: boolean): void {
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

const FUNCTIONS = nativesOnDemand("", {
  digitalWrite: ({ pins }: VirtualBoard, pin, level) => pins.write(nameOf(pin), Boolean(level)),
  digitalRead: ({ pins }: VirtualBoard, pin) => Number(pins.read(nameOf(pin))),
  pinMode: (_, pin) => void nameOf(pin),
  setWatch: ({ pins }: VirtualBoard, callback, pin, options) =>
    pins.setWatch(callback, pin, options),
  clearWatch: ({ pins }: VirtualBoard, id) => pins.clearWatch(id),
});

function pinMaker(name: string): OnDemand[string] {
  return (board) => new Pin(name, board.pins, FUNCTIONS.digitalWrite(board) as Callback);
}

/** The pins by name, and the functions that work them. */
export const PIN_GLOBALS: OnDemand = {
  ...FUNCTIONS,
  ...Object.fromEntries(NAMES.map((name) => [name, pinMaker(name)])),
  LED: (board) => board.globals.LED1,
  BTN: (board) => board.globals.BTN1,
};
