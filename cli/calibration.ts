import { Option } from "commander";
import { InputError } from "../boards/input-error.ts";
import { readText } from "../boards/text.ts";
import { checkCalibration } from "../sim/ble/calibration.ts";
import type { Model } from "../sim/ble/model.ts";

export function calibrationOption(): Option {
  return new Option(
    "--calibration <file>",
    "figures saved by `elect hil` or `elect power report`; may be repeated",
  ).argParser((file, earlier: string[] = []) => [...earlier, file]);
}

function parseJson(file: string): unknown {
  const text = readText(file);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${file} is not JSON: ${(error as Error).message}`);
  }
}

/** Merges calibration files. Where two give the same figure, the later one wins. */
export function readCalibrations(files: string[] = []): {
  model: Partial<Model>;
  sources: string[];
} {
  const read = files.map((file) => checkCalibration(parseJson(file), file));
  return {
    model: Object.assign({}, ...read.map(({ model }) => model)),
    sources: read.map(({ source }) => source),
  };
}
