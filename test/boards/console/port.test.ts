import { expect, test } from "vitest";
import { parsePort } from "../../../boards/console/port.ts";

test.each([
  ["/dev/ttyACM0", { kind: "serial", path: "/dev/ttyACM0" }],
  ["COM12", { kind: "serial", path: "COM12" }],
  ["tcp://localhost:2323", { kind: "tcp", host: "localhost", port: 2323 }],
  ["TCP://[::1]:23/", { kind: "tcp", host: "::1", port: 23 }],
  ["ble://C3-5A-61-D8-02-05", { kind: "ble", target: "c3:5a:61:d8:02:05" }],
  ["ble://c3:5a:61:d8:02:05 random", { kind: "ble", target: "c3:5a:61:d8:02:05" }],
  ["ble://Puck.js 0205", { kind: "ble", target: "Puck.js 0205" }],
])("%s", (text, port) => {
  expect(parsePort(text)).toEqual(port);
});

test.each([
  "",
  "ble://",
  "tcp://host",
  "tcp://host:65536",
  "http://host:80",
  "localhost:23",
  "a\nb",
])("%j is refused", (text) => {
  expect(() => parsePort(text)).toThrow(expect.objectContaining({ name: "InputError" }));
});
