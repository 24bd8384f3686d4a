// The library. docs/fleets.md shows how a test drives a fleet with it.

export { type BuildOptions, type Bundle, buildFirmware } from "./boards/build/build.ts";
export type { BoardConsole } from "./boards/console/console.ts";
export type { ByBoard, FleetDriver, WaitOptions } from "./boards/fleet/driver.ts";
export type { Fleet, FleetBoard } from "./boards/fleet/file.ts";
export type { Flashed } from "./boards/fleet/flash.ts";
export type { BoardStatus } from "./boards/fleet/status.ts";
export { InputError } from "./boards/input-error.ts";
export { type OpenFleetOptions, openFleet } from "./cli/fleet/open.ts";
export type { VirtualOptions } from "./cli/fleet/virtual.ts";
export type { Role, Status } from "./firmware/api-types.ts";
