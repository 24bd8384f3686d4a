import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";

/** Node's arguments for running the command line from its source. */
export const ELECT = [
  "--import",
  import.meta.resolve("tsx"),
  fileURLToPath(new URL("../cli/main.ts", import.meta.url)),
];

/** Runs `elect` as a user would, and resolves with its exit status and output. */
export function elect(args, options = {}) {
  return new Promise((resolve) => {
    const settings = { maxBuffer: 2 ** 28, ...options };
    execFile(process.execPath, [...ELECT, ...args], settings, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}
