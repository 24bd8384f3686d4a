import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";

/** The command as it ships, which `setup.ts` keeps up to date. */
export const ELECT = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));

/** Runs `elect` as a user would, and resolves with its exit status and output. */
export function elect(args, options = {}) {
  return new Promise((resolve) => {
    const settings = { maxBuffer: 2 ** 28, ...options };
    execFile(process.execPath, [ELECT, ...args], settings, (error, stdout, stderr) =>
      resolve({ status: error ? error.code : 0, stdout, stderr }),
    );
  });
}
