import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import type { SerialPort } from "serialport";
import { type Link, type LinkListener, PassingFault } from "./link.ts";

/** Espruino's own rate on a UART. USB ignores it. */
export const DEFAULT_BAUD = 9600;

export interface SerialPortInfo {
  path: string;
  /** Four hexadecimal digits, in lower case. */
  vendorId?: string;
  productId?: string;
  serialNumber?: string;
  /** On Linux, the port's name under /dev/serial/by-id. */
  pnpId?: string;
}

/** Loaded on demand, because it is native code that TCP and BLE do not need. */
async function serialPortClass(): Promise<typeof SerialPort> {
  return (await import("serialport")).SerialPort;
}

export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  try {
    return (await (await serialPortClass()).list()).map((port) => ({
      ...port,
      vendorId: port.vendorId?.toLowerCase(),
      productId: port.productId?.toLowerCase(),
    }));
  } catch (error) {
    // The library asks udevadm, which containers and small systems lack.
    if (process.platform === "linux") return usbPortsInSysfs();
    throw error;
  }
}

export function usbPortsInSysfs(ttys = "/sys/class/tty"): SerialPortInfo[] {
  const attempt = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch {
      return undefined;
    }
  };
  const names = attempt(() => readdirSync(ttys)) ?? [];
  return names
    .filter((name) => /^tty(ACM|USB)\d+$/.test(name))
    .map((name) => {
      // The USB device is one folder above an ACM port, and two above an adapter's.
      const parent = dirname(attempt(() => realpathSync(join(ttys, name, "device"))) ?? ttys);
      const device = name.startsWith("ttyUSB") ? dirname(parent) : parent;
      const field = (file: string): string | undefined =>
        attempt(() => readFileSync(join(device, file), "utf8").trim());
      return {
        path: `/dev/${name}`,
        vendorId: field("idVendor"),
        productId: field("idProduct"),
        serialNumber: field("serial"),
      };
    });
}

/** An open port, or an error that says what to do. */
export async function openSerialPort(path: string, baudRate: number): Promise<SerialPort> {
  const port = new (await serialPortClass())({ path, baudRate, autoOpen: false });
  try {
    await promisify(port.open).call(port);
  } catch (error) {
    throw explainOpening(path, (error as Error).message);
  }
  return port;
}

/** The library gives no error codes, only the system's words. */
export function explainOpening(path: string, message: string): Error {
  if (/permission denied|not permitted/i.test(message)) {
    return new Error(
      `No permission to open ${path}. Join the port's group, as in "sudo usermod -aG dialout $USER", and log in again.`,
    );
  }
  // Windows says "Access denied" of a port that is in use.
  if (/cannot lock|busy|access denied/i.test(message)) {
    return new PassingFault(`${path} is in use. Close the Web IDE or terminal that holds it.`);
  }
  if (/no such (file|device)|not found/i.test(message)) {
    return new PassingFault(`There is no port ${path}. Check its cable and its name.`);
  }
  return new Error(`Cannot open ${path} as a serial port: ${message.replace(/^Error:? /, "")}.`);
}

export async function openSerial(
  path: string,
  baudRate: number,
  listener: LinkListener,
): Promise<Link> {
  const port = await openSerialPort(path, baudRate);
  port.on("data", listener.data).on("close", listener.lost).on("error", listener.lost);
  return {
    write: (bytes) => new Promise((resolve) => port.write(bytes, () => resolve())),
    close: () => new Promise((resolve) => port.close(() => resolve())),
  };
}
