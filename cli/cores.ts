import { Option } from "commander";
import { wholeNumber } from "./options.ts";

export function coresOption(): Option {
  return new Option(
    "--cores <n>",
    "how many cores to use (default: all); results are the same",
  ).argParser(wholeNumber(1, 256));
}
