/** One CSV table of a link. Whatever the page cannot model is refused by name. */

import { csvParseRows } from "d3-dsv";
import { upTo } from "../arrays";
import { decimal } from "./fields";

export class Refusal extends Error {}

export type Row = Map<string, string>;

/** For a column that the page cannot model, the value at which it has no effect. */
const WITHOUT_EFFECT = new Map([
  ["quadratic_cost", 0],
  ["flow_offset", 0],
  ["offers_reserve", 1],
  ["period_minutes", 60],
]);

/** A header or a table's name, whatever its letter case and spacing. */
export function keyOf(text: string): string {
  return text
    .trim()
    .toLowerCase()
    .replace(/[\s_-]+/g, "_");
}

/** A part of a link, short enough for a message. */
export function quoted(text: string): string {
  return `“${text.length > 60 ? `${text.slice(0, 60)}…` : text}”`;
}

export function flagOf(text: string): number {
  const words = ["false", "true", "no", "yes"].indexOf(text.toLowerCase());
  return words >= 0 ? words % 2 : decimal(text);
}

export class Table {
  readonly name: string;
  readonly header: string[];
  readonly body: string[][];

  constructor(name: string, csv = "") {
    this.name = name;
    if (csv.split('"').length % 2 === 0) this.refuse("has a quotation mark that is never closed");
    const rows = csvParseRows(csv.trim()).map((row) => row.map((cell) => cell.trim()));
    const [header = [], ...body] = rows.filter((row) => row.some(Boolean));
    if (header.length === 1 && /[;\t]/.test(header[0]))
      this.refuse("must have commas between its columns");
    const stray = body.find((row) => row.some((cell, k) => cell && !header[k]));
    if (stray) this.refuse(`has a cell under no header, in the row ${quoted(stray.join(","))}`);
    // As in a case folder, # marks a column that is to be left out.
    const named = upTo(header.length).filter((k) => header[k] && !header[k].startsWith("#"));
    this.header = named.map((k) => header[k]);
    this.body = body.map((row) => named.map((k) => row[k] ?? ""));
  }

  refuse(reason: string): never {
    throw new Refusal(`The table ${quoted(this.name)} ${reason}.`);
  }

  /** Its rows, with an empty cell for each column that is left out. */
  rows(required: string[], optional: readonly string[]): Row[] {
    const keys = this.header.map(keyOf);
    const known = [...required, ...optional];
    for (const [k, key] of keys.entries()) {
      if (keys.indexOf(key) < k) this.refuse(`has the column ${quoted(key)} twice`);
      if (!known.includes(key)) this.requireNoEffect(k);
    }
    const missing = required.find((key) => !keys.includes(key));
    if (missing && this.body.length > 0) this.refuse(`needs the column ${quoted(missing)}`);
    return this.body.map((row) => new Map(known.map((key) => [key, row[keys.indexOf(key)] ?? ""])));
  }

  private requireNoEffect(k: number): void {
    const title = this.header[k];
    const neutral = WITHOUT_EFFECT.get(keyOf(title));
    if (this.body.every((row) => !row[k] || flagOf(row[k]) === neutral)) return;
    this.refuse(`has the column ${quoted(title)}, which this page cannot model`);
  }
}
