// Real pseudo-terminals, made by socat.

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { setTimeout } from "node:timers/promises";

/** For `test.skipIf(NO_SOCAT)`, which lists the test as skipped. */
export const NO_SOCAT = spawnSync("socat", ["-V"]).status !== 0;

/** Makes `path` a serial port that leads to a console on TCP. Resolves with what unplugs it. */
export async function serialPortTo(url, path) {
  const socat = spawn("socat", [`pty,rawer,link=${path}`, `tcp:${new URL(url).host},nodelay`]);
  const ended = once(socat, "close");
  while (!existsSync(path) && socat.exitCode === null) await setTimeout(10);
  return () => {
    socat.kill();
    return ended;
  };
}
