import { mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { explainOpening, openSerialPort, usbPortsInSysfs } from "../../../boards/console/serial.ts";
import { FleetAccess } from "../../../boards/fleet/access.ts";
import { flashFleet } from "../../../boards/fleet/flash.ts";
import { Desk } from "../../../sim/console/desk.ts";
import { NO_SOCAT, serialPortTo } from "../../pty.ts";

const folder = mkdtempSync(join(tmpdir(), "elect-serial-"));

describe.skipIf(NO_SOCAT)("through a real pty", () => {
  async function plugIn(name) {
    const desk = new Desk({ speed: 10 });
    const board = desk.add();
    const url = await desk.listen(board);
    const port = join(folder, name);
    const cable = { unplug: await serialPortTo(url, port) };
    onTestFinished(() => cable.unplug().then(() => desk.close()));
    const access = new FleetAccess(
      { name: "desk", boards: [{ name, port }] },
      { passwords: { current: "sesame" } },
    );
    return { board, url, port, cable, access };
  }

  test("a board is flashed, though its cable is pulled out and put back", async () => {
    const { board, url, port, cable, access } = await plugIn("pulled");
    let replugged: Promise<void> | undefined;
    const replug = async () => {
      await cable.unplug();
      cable.unplug = await serialPortTo(url, port);
    };
    const onProgress = (_, __, done) => {
      if (done > 0.5) replugged ??= replug();
    };
    const notes = [];
    access.on("note", (_, note) => notes.push(note));
    const [outcome] = await flashFleet(access, { onProgress });
    await replugged;
    expect(outcome).toMatchObject({ ok: true, value: { result: "flashed" } });
    expect(notes[0]).toMatch(/^trying again/);
    expect(board.election).toBeDefined();
  });

  test("a port that is held says so, and is free again once it is closed", async () => {
    const { port, access } = await plugIn("held");
    const [board] = access.fleet.boards;
    const console = await access.open(board);
    await expect(openSerialPort(port, 9600)).rejects.toThrow("is in use. Close the Web IDE");
    await console.close();
    expect(await access.visit(board, (console) => console.evaluate("6*7"))).toBe(42);
  });
});

test("a missing port and a plain file each name their cause", async () => {
  await expect(openSerialPort(join(folder, "none"), 9600)).rejects.toThrow("There is no port");
  writeFileSync(join(folder, "file"), "");
  await expect(openSerialPort(join(folder, "file"), 9600)).rejects.toThrow("as a serial port");
});

test.skipIf(process.getuid?.() === 0)("a port without permission says what to do", async () => {
  writeFileSync(join(folder, "private"), "", { mode: 0 });
  await expect(openSerialPort(join(folder, "private"), 9600)).rejects.toThrow("dialout");
});

test("lack of permission is not worth another try, and Windows means something else by it", () => {
  expect(explainOpening("/dev/ttyACM0", "Error: Permission denied, cannot open")).toMatchObject({
    name: "Error",
    message: expect.stringContaining("usermod -aG dialout"),
  });
  expect(explainOpening("COM3", "Opening COM3: Access denied").message).toContain("is in use");
});

test("without udevadm, USB ports are read from sysfs", () => {
  const ttys = join(folder, "tty");
  for (const [name, device, below, vendor] of [
    ["ttyACM0", "1-1", "1-1:1.0", "1915"],
    ["ttyUSB0", "1-2", "1-2:1.0/ttyUSB0", "0403"],
    ["ttyS0", "serial8250", "port", "none"],
  ]) {
    mkdirSync(join(folder, device, below), { recursive: true });
    writeFileSync(join(folder, device, "idVendor"), `${vendor}\n`);
    mkdirSync(join(ttys, name), { recursive: true });
    symlinkSync(join(folder, device, below), join(ttys, name, "device"));
  }
  expect(usbPortsInSysfs(ttys)).toEqual([
    { path: "/dev/ttyACM0", vendorId: "1915" },
    { path: "/dev/ttyUSB0", vendorId: "0403" },
  ]);
});
