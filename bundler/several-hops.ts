import { join, relative, sep } from "node:path";
import type { Plugin } from "esbuild";
import { PACKAGE_ROOT } from "../common/package-root.ts";

const FIRMWARE = join(PACKAGE_ROOT, "firmware");
const HOPS = join(FIRMWARE, "hops");

/** The files of firmware/ that have a namesake in firmware/hops/. */
const REPLACED = [
  "api.ts",
  "clock.ts",
  "proof.ts",
  "timing.ts",
  "trust.ts",
  "members/columns.ts",
  "members/member.ts",
  "roles/follower.ts",
  "roles/leader.ts",
];

/** Links the parts for several hops in the place of those for one. They themselves get what they name. */
export const severalHops: Plugin = {
  name: "several-hops",
  setup: (esbuild) =>
    esbuild.onResolve({ filter: /^\..*\.ts$/ }, ({ path, resolveDir }) => {
      const parts = relative(FIRMWARE, join(resolveDir, path)).split(sep);
      return resolveDir !== HOPS && REPLACED.includes(parts.join("/"))
        ? { path: join(HOPS, parts[parts.length - 1]) }
        : null;
    }),
};
