#!/usr/bin/env node
import { readdirSync } from "node:fs";
import { Command, CommanderError } from "commander";

const program = new Command("elect")
  .description("Leader election for fleets of battery-powered Espruino boards")
  .showSuggestionAfterError()
  .exitOverride();

const wanted = readdirSync(new URL("commands/", import.meta.url)).filter(
  (f) => !f.endsWith(".d.ts"),
);
const named = wanted.filter((file) => file.split(".")[0] === process.argv[2]);
for (const file of named.length ? named : wanted) {
  (await import(`./commands/${file}`)).register(program);
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") process.exit();
  throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    const { name, message } = error as Error;
    console.error(process.env.ELECT_DEBUG ? error : `error: ${message}`);
    process.exitCode = name === "InputError" || name === "ScenarioError" ? 2 : 1;
  }
}
