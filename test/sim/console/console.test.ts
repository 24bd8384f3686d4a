import { describe, expect, it } from "vitest";
import { built } from "../../virtual-fleet.ts";
import { terminal } from "./terminal.ts";

const mark = (name) => `global.ran=(global.ran||"")+" ${name}"`;
const marked = (...names) => Object.fromEntries(names.map((name) => [name, mark(name)]));

describe("the wire", () => {
  it("carries 960 bytes a second each way", () => {
    const { type } = terminal();
    expect(type(`\x10${" ".repeat(950)}print(1)\n`, { ms: 990 })).toBe("");
    expect(type("", { ms: 50 })).toBe("1\r\n>");
    expect(type('\x10print("x".repeat(2000))\n', { ms: 1000 }).length).toBeLessThan(960);
  });

  it("holds up code that prints more than the transmit buffer takes", () => {
    const { type, value } = terminal();
    type('\x10t=getTime();print("x".repeat(1216));t=getTime()-t\n');
    expect(value("t")).toBeCloseTo(1, 1);
  });

  it("drops what does not fit in 1 KB while the board is busy", () => {
    const { board, console, type } = terminal();
    board.cpu.block(2000);
    expect(type("x".repeat(1500), { ms: 4000 })).toBe("x".repeat(1024));
    expect(console.droppedBytes).toBe(476);
  });

  it("draws a milliamp until the UART is turned off", () => {
    const { world, board, type } = terminal();
    const microamps = () => {
      const before = board.meter.microcoulombs;
      world.runFor(10_000);
      return (board.meter.microcoulombs - before) / 10;
    };
    const on = microamps();
    type("\x10Serial1.unsetup();setTimeout(()=>Serial1.setup(9600),20000)\n");
    expect(on - microamps()).toBeCloseTo(1000, -1);
    expect(type("1\n")).toBe("");
    world.runFor(5000);
    expect(type("1\n")).toContain("=1");
  });
});

describe("Ctrl-C", () => {
  it("clears the line", () => {
    expect(terminal().type("nonsense(\x031+1\n")).toContain("=2");
  });

  it.each(["while(true);", "for(;;)try{getTime()}catch(e){}"])("alone ends %s", (loop) => {
    const { type } = terminal();
    expect(type(`\x10${loop}\n1+1\n`)).toBe("");
    expect(type("\x03")).toMatch(/Execution Interrupted.*=2/s);
  });
});

describe("boot files", () => {
  const files = marked(".bootcde", ".boot3", ".boot0", ".bootPowerOn", "other");

  it.each([
    ["E.reboot()", " .bootPowerOn .boot0 .boot3 .bootcde"],
    ["load()", " .boot0 .boot3 .bootcde"],
    ["reset()", " .boot0 .boot3"],
    ['load("other")', " .boot0 .boot3 other"],
  ])("%s runs%s", (command, ran) => {
    const { type, value } = terminal({ files });
    type(`ran="before";${command}\n`);
    expect(value("ran")).toBe(ran);
  });

  it(".bootrst takes the place of .bootcde, even after reset()", () => {
    const { type, value } = terminal({ files: marked(".bootcde", ".bootrst") });
    expect(value("ran")).toBe(" .bootrst");
    type("reset()\n");
    expect(value("ran")).toBe(" .bootrst");
  });

  it("the button at power-up skips .bootcde alone", () => {
    const { world, board, value } = terminal({ files: marked(".boot0", ".bootcde") });
    board.powerOff();
    board.pins.pressButton();
    board.powerOn();
    world.runFor(200);
    expect(value("ran")).toBe(" .boot0");
  });

  it("one that throws is reported, and the next runs", () => {
    const { type, value } = terminal({ files: { ".boot0": "nope", ...marked(".bootcde") } });
    expect(type("load()\n")).toContain("Uncaught ReferenceError");
    expect(value("ran")).toBe(" .bootcde");
  });
});

describe("restarts", () => {
  it("lose a line that arrives together with reset()", () => {
    const { type, value } = terminal();
    type("reset()\nx=1\n");
    expect(value("global.x")).toBeNull();
  });

  it("keep Storage through a power cut, and not the password", () => {
    const { board, storage, type, value } = terminal();
    type('require("Storage").write("f","ab",0,4);E.setPassword("p");E.lockConsole()\n');
    board.reboot();
    expect(value('btoa(require("Storage").read("f"))')).toBe(btoa("ab\xff\xff"));
    expect(storage.writes).toBe(1);
  });

  it("can leave a board deaf for a while", () => {
    const { console, type } = terminal();
    console.deafAfterResetMs = 2000;
    type("reset()\n", { ms: 500 });
    expect(type("1\n")).toBe("");
    expect(type("1\n")).toContain("=1");
  });
});

describe("Storage", () => {
  it("compacts when it must, and erases the old file even where the new one cannot fit", () => {
    const { storage } = terminal();
    let compactions = 0;
    storage.onCompact = () => compactions++;
    storage.write("a", "1".repeat(30_000));
    storage.write("a", "2".repeat(30_000));
    expect([compactions, storage.getStats().freeBytes]).toEqual([1, 40_960 - 30_032]);
    expect(() => storage.write("a", "3".repeat(41_000))).toThrow("Unable to find or create");
    expect(storage.list()).toEqual([]);
  });
});

describe("BLE", () => {
  it("takes the console from the wire, and gives it back", () => {
    const { console, host, type, value } = terminal();
    const link = console.connect(host);
    expect(value("process.env.CONSOLE", { to: link })).toBe("Bluetooth");
    expect(type("1\n")).toBe("");
    link.disconnect();
    expect(value("process.env.CONSOLE")).toBe("Serial1");
  });

  it("runs no end of a line that was still unread when its visitor left", () => {
    const { board, console, host, type } = terminal();
    const link = console.connect(host);
    type("first = 1; ", { to: link });
    board.cpu.block(1000);
    type("last = 1\n", { to: link, ms: 500 });
    link.disconnect();
    type("");
    expect(Object.keys(board.globals)).not.toContain("last");
  });

  it("drops on NRF.sleep, and is then refused, even after reset()", () => {
    const { console, host, type } = terminal();
    let dropped = false;
    type("NRF.sleep()\n", { to: console.connect({ ...host, onDrop: () => (dropped = true) }) });
    expect(dropped).toBe(true);
    type("reset()\n");
    expect(console.connect(host)).toBeUndefined();
    type("NRF.wake()\n");
    expect(console.connect(host)).toBeDefined();
  });

  it("sends XOFF as the buffer fills, and XON as it empties", () => {
    const { board, console, host, type } = terminal();
    const link = console.connect(host);
    type("");
    board.cpu.block(1000);
    expect(type(`\x10${" ".repeat(500)}`, { to: link, ms: 900 })).toBe("\x13");
    expect(type("")).toBe("\x11");
  });
});

describe("pretokenised code", () => {
  it("runs", async () => {
    const { code } = await built({ pretokenise: true });
    const files = { ".bootcde": code };
    expect(terminal({ files }).value("election.status().role")).toBe("leader");
  }, 60_000);
});
