import { expect, test } from "vitest";
import { elect } from "../elect.ts";

/** The help of a command and of all beneath it. */
async function helps(path) {
  const { stdout } = await elect([...path, "--help"]);
  const list = stdout.split("Commands:")[1]?.split("\n\n")[0] ?? "";
  const names = list.match(/(?<=^ {2})[a-z]+/gm)?.filter((name) => name !== "help") ?? [];
  const below = await Promise.all(names.map((name) => helps([...path, name])));
  return [[["elect", ...path].join(" "), stdout], ...below.flat()];
}

test("every command's help has an example of it", async () => {
  const all = await helps([]);
  expect(all.map(([name]) => name)).toContain("elect power report");
  for (const [name, help] of all) expect(help.split(/Examples?:/)[1], name).toContain(name);
});
