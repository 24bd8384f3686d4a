import { pathToFileURL } from "node:url";
import { sourceContentFor } from "@jridgewell/trace-mapping";
import type { AnyNode } from "acorn";
import { type Linked, originOf } from "../link.ts";
import { walk } from "../syntax.ts";

/** The functions and methods that run in every awake slot: their comment's last line says `@hot`. */
export function findHot({ program, map }: Linked): Set<AnyNode> {
  const hot = new Set<AnyNode>();
  walk(program, (node) => {
    if (node.type !== "FunctionDeclaration" && node.type !== "MethodDefinition") return;
    const origin = originOf(node, map);
    if (!origin) return;
    const lines = sourceContentFor(map, pathToFileURL(origin.path).href)?.split("\n") ?? [];
    const above = lines[origin.line - 2]?.trim() === "*/" ? origin.line - 3 : origin.line - 2;
    if (/@hot\b/.test(lines[above] ?? "")) hot.add("value" in node ? node.value : node);
  });
  return hot;
}
