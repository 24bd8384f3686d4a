// Finds a CSV's delimiter and header, below whatever title it has.

import { InputError } from "../../input-error.ts";
import { isMissing, readNumber, readStamp } from "./cells.ts";
import { splitRows } from "./rows.ts";
import { currentUnitOf, meaningOf, timeUnitOf } from "./units.ts";

export interface Header {
  delimiter: string;
  /** Empty strings where the file has no header. */
  names: string[];
  /** The line on which the data begins, counted from 1. */
  dataLine: number;
  /** The first rows of data. */
  rows: string[][];
}

/** A comma comes last, since it also appears in the numbers of files that use the others. */
const DELIMITERS = ["\t", ";", "|", ","];
const MAX_TITLE_ROWS = 200;

interface Row {
  cells: string[];
  line: number;
}

/** `text` is the start of the file, in whole lines. */
export function findHeader(path: string, text: string): Header {
  const tables = DELIMITERS.map((delimiter) => ({ delimiter, rows: filledRows(text, delimiter) }));
  // First trust the names; then the shape of the data; at last take a lone column.
  for (const find of [belowNames, firstWithValues(2), firstWithValues(1)]) {
    for (const { delimiter, rows } of tables) {
      const first = find(rows.slice(0, MAX_TITLE_ROWS));
      if (first < 0) continue;
      const data = rows.slice(first);
      const names = namesAbove(rows, first);
      return { delimiter, names, dataLine: data[0].line, rows: data.map(({ cells }) => cells) };
    }
  }
  throw new InputError(
    `${path} has no rows of numbers near its start. Give a .ppk2, a .ppk, or a CSV of time and current.`,
  );
}

function filledRows(text: string, delimiter: string): Row[] {
  const rows = splitRows(text, delimiter) ?? splitRows(text.replaceAll('"', ""), delimiter) ?? [];
  return rows
    .map((cells, index) => ({ cells: cells.map((cell) => cell.trim()), line: index + 1 }))
    .filter(({ cells }) => cells.some(Boolean));
}

function isValue(cell: string): boolean {
  const value = readNumber(cell, ".") ?? readNumber(cell, ",") ?? readStamp(cell);
  return value !== undefined || isMissing(cell);
}

function isUnits({ cells }: Row): boolean {
  const bare = cells.map((cell) => cell.replace(/^[([]|[)\]]$/g, ""));
  return (
    bare.every((cell) => cell.length < 4) && bare.some((c) => timeUnitOf(c) ?? currentUnitOf(c))
  );
}

function belowNames(rows: Row[]): number {
  return rows.findIndex(({ cells }, index) => {
    if (index === 0 || !cells.some(isValue)) return false;
    const quantities = namesAbove(rows, index).map((name) => meaningOf(name).quantity);
    return quantities.includes("time") && quantities.includes("current");
  });
}

function firstWithValues(count: number): (rows: Row[]) => number {
  return (rows) => rows.findIndex(({ cells }) => cells.filter(isValue).length >= count);
}

function namesAbove(rows: Row[], first: number): string[] {
  const [earlier, above] = [rows[first - 2], rows[first - 1]];
  const width = rows[first].cells.length;
  const isTitle = above?.cells.filter(Boolean).length === 1 && width > 1;
  if (!above || isTitle || above.cells.some(isValue)) return Array(width).fill("");
  // Oscilloscopes put the units in a row of their own.
  const names =
    earlier?.cells.length === above.cells.length && earlier.cells[1] && isUnits(above)
      ? earlier.cells.map((name, i) => `${name} (${above.cells[i].replace(/[()[\]]/g, "")})`)
      : above.cells;
  return names.map((name) => name.replace(/^#\s*| \(\)$/g, ""));
}
