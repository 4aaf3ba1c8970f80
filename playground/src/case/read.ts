/** From a case's tables to a draft. Numbers are checked later, so that the reader can mend them. */

import LIMITS from "../../limits.json";
import { colourFor } from "../colours";
import type { BusDraft, Draft, LineDraft, UnitDraft } from "./draft";
import { decimal, HOURLY_COLUMNS, LINE_COLUMNS, UNIT_COLUMNS } from "./fields";
import { flagOf, keyOf, quoted, Refusal, type Row, Table } from "./table";

/** CSV text, by the table's name. */
export type Tables = Record<string, string>;

const KINDS = ["generators", "demand", "lines", "profiles", "settings"];

/** A title with a unit other than MW, or with a word for a total, a calendar or a measurement. */
const NO_PLAIN_LOAD = new RegExp(
  [
    "[([](?!mw[)\\]])",
    "_[kgt]wh?$",
    "(^|_)(total|sum|mean|average|forecast|price|temperature)(_|$)",
    "^(hour|time|date|day|month|year|index|unnamed:.*)$",
  ].join("|"),
);

export interface Reading {
  draft: Draft;
  /** A doubt about how it was read. */
  notice?: string;
}

export function readTables(tables: Tables): Reading {
  const given = new Map<string, Table>();
  for (const [name, csv] of Object.entries(tables)) {
    const kind = keyOf(name).replace(/\.csv$/, "");
    if (name.startsWith("#")) continue;
    const table = new Table(name, csv);
    if (given.has(kind)) table.refuse("is there twice");
    if (!KINDS.includes(kind) && table.header.length > 0)
      table.refuse("is not one that this page can model");
    given.set(kind, table);
  }
  return new Reader((kind) => given.get(kind) ?? new Table(kind)).reading();
}

function within(count: number, what: keyof typeof LIMITS): void {
  if (count > LIMITS[what]) {
    throw new Refusal(
      `It has ${count} ${what}, and this page takes at most ${LIMITS[what]} ${what}.`,
    );
  }
}

function cell(row: Row | undefined, column: string): string {
  return row?.get(column) ?? "";
}

/** 200.0 is shown as 200. */
function tidy(text: string): string {
  return text.replace(/^(-?\d+)\.0+$/, "$1");
}

function cellsOf(row: Row, columns: readonly string[]): Record<string, string> {
  return Object.fromEntries(columns.map((column) => [column, tidy(cell(row, column))]));
}

function flag(table: Table, row: Row | undefined, column: string): boolean {
  const value = flagOf(cell(row, column) || "0");
  if (value !== 0 && value !== 1) table.refuse(`must have 0 or 1 under ${quoted(column)}`);
  return value === 1;
}

function hoursOf(table: Table, labels: string[]): number[] {
  const hours = labels.map(decimal);
  const odd = hours.findIndex((hour, t) => !Number.isInteger(hour) || hour !== hours[0] + t);
  if (odd >= 0) {
    table.refuse(`must count its hours as 1, 2, 3, but has the period ${quoted(labels[odd])}`);
  }
  return hours;
}

class Reader {
  private readonly table: (kind: string) => Table;
  private readonly asWritten: boolean;
  private readonly draft: Draft;

  constructor(table: (kind: string) => Table) {
    this.table = table;
    const settings = table("settings");
    const [row, second] = settings.rows([], ["literal_ramp_down", "as_written"]);
    if (second) settings.refuse("must have one row");
    this.asWritten = flag(settings, row, "as_written");
    const literalRampDown = flag(settings, row, "literal_ramp_down");
    this.draft = { hours: [], units: [], buses: [], lines: [], literalRampDown };
  }

  reading(): Reading {
    const { draft } = this;
    within(this.table("generators").body.length, "units");
    within(this.table("demand").body.length, "hours");
    within(this.table("lines").body.length, "lines");
    within(this.table("demand").header.length - 1, "buses");
    this.readDemand(this.table("demand"));
    const loaded = [...draft.buses];
    this.readUnits(this.table("generators"));
    this.readLines(this.table("lines"));
    within(draft.buses.length, "buses");
    this.readProfiles(this.table("profiles"));

    if (draft.lines.length > 0) this.requireWired(loaded);
    const doubts = this.asWritten ? [] : [...this.loadDoubts(loaded), ...this.unitDoubts()];
    return { draft, notice: doubts.join(" ") };
  }

  private unitDoubts(): string[] {
    const totals = this.draft.units.filter(({ name }) => /^(total|sum)$/i.test(name));
    return totals.map(
      ({ name }) => `The row ${quoted(name)} counts as a unit. If it is a sum, remove it.`,
    );
  }

  /** Of the demand's columns that name no bus of a unit or a line. */
  private loadDoubts(loaded: BusDraft[]): string[] {
    const bare = loaded.filter((_, n) => !this.isUsed(n)).map((bus) => bus.name);
    const odd = bare.find((name) => NO_PLAIN_LOAD.test(keyOf(name)));
    if (odd) {
      const reason = "which is no bus of a unit or a line, and may be no load in MW";
      this.table("demand").refuse(`has the column ${quoted(odd)}, ${reason}`);
    }
    if (bare.length === 0 || loaded.length === 1 || this.draft.lines.length > 0) return [];
    const notice = `These columns of the demand count as load too: ${bare.map(quoted).join(", ")}.`;
    return [notice, "If one is a total, or no load at all, remove that bus."];
  }

  private isUsed(bus: number): boolean {
    const { units, lines } = this.draft;
    return (
      units.some((unit) => unit.bus === bus) ||
      lines.some(({ from, to }) => from === bus || to === bus)
    );
  }

  /** In a saved case, a name in double quotes is a JSON string. */
  private name(text: string): string {
    if (!this.asWritten || !/^".*"$/.test(text)) return text;
    try {
      return JSON.parse(text);
    } catch {
      throw new Refusal(`The name ${quoted(text)} is in double quotes, but is no JSON string.`);
    }
  }

  /** The bus's number. One that has no column in the demand has no load. */
  private bus(text: string): number {
    const { buses, hours } = this.draft;
    const name = this.name(text);
    const known = buses.findIndex((bus) => bus.name === name);
    return known >= 0 ? known : buses.push({ name, load: hours.map(() => "0") }) - 1;
  }

  private readDemand(table: Table): void {
    const period = table.header.map(keyOf).indexOf("period");
    if (table.body.length === 0) table.refuse("is missing, or has no rows");
    if (period < 0) table.refuse("needs the column “period”");
    const rows = table.body.toSorted((a, b) => decimal(a[period]) - decimal(b[period]));
    this.draft.hours = hoursOf(
      table,
      rows.map((row) => row[period]),
    );
    for (const [k, title] of table.header.entries()) {
      if (k === period) continue;
      const name = this.name(title);
      if (this.draft.buses.some((bus) => bus.name === name)) {
        table.refuse(`has the column ${quoted(name)} twice`);
      }
      this.draft.buses.push({ name, load: rows.map((row) => tidy(row[k])) });
    }
    if (this.draft.buses.length === 0) table.refuse("needs a column of load");
  }

  private readUnits(table: Table): void {
    const { units } = this.draft;
    if (table.body.length === 0) table.refuse("is missing, or has no rows");
    for (const row of table.rows(["name", "p_max"], ["bus", "must_run", ...UNIT_COLUMNS])) {
      units.push({
        name: this.name(cell(row, "name")),
        colour: "",
        bus: this.bus(cell(row, "bus") || "system"),
        mustRun: flag(table, row, "must_run"),
        cells: cellsOf(row, UNIT_COLUMNS),
        hourly: {},
      });
    }
    // By name, so that the order of the rows makes no difference.
    for (const unit of units.toSorted((a, b) => a.name.localeCompare(b.name))) {
      unit.colour = colourFor(unit.name, units);
    }
  }

  private readLines(table: Table): void {
    const rows = table.rows(["from_bus", "to_bus", "reactance"], ["name", ...LINE_COLUMNS]);
    this.draft.lines = rows.map(
      (row, l): LineDraft => ({
        name: this.name(cell(row, "name")) || `line ${l + 1}`,
        from: this.bus(cell(row, "from_bus")),
        to: this.bus(cell(row, "to_bus")),
        cells: cellsOf(row, LINE_COLUMNS),
      }),
    );
  }

  private readProfiles(table: Table): void {
    for (const row of table.rows(["generator", "period"], HOURLY_COLUMNS)) {
      const name = this.name(cell(row, "generator"));
      const unit = this.draft.units.find((unit) => unit.name === name);
      const t = this.draft.hours.indexOf(decimal(cell(row, "period")));
      if (!unit) table.refuse(`names the unit ${quoted(name)}, which the case does not have`);
      if (t < 0) table.refuse(`names the period ${quoted(cell(row, "period"))}, which has no load`);
      this.readHour(table, row, unit, t);
    }
  }

  private readHour(table: Table, row: Row, unit: UnitDraft, t: number): void {
    for (const column of HOURLY_COLUMNS.filter((column) => cell(row, column))) {
      const text = tidy(cell(row, column)).toLowerCase();
      if (column === "status" && text !== "on" && text !== "off") {
        table.refuse(`must have on, off or nothing under “status”, not ${quoted(text)}`);
      }
      const cells = unit.hourly[column] ?? this.draft.hours.map(() => "");
      if (cells[t])
        table.refuse(`gives ${quoted(unit.name)} two values of ${column} in one period`);
      unit.hourly[column] = cells.with(t, text);
    }
  }

  /** A bus on no line, with units and no demand, is a slip in a name. */
  private requireWired(loaded: BusDraft[]): void {
    for (const [n, bus] of this.draft.buses.entries()) {
      const wired = this.draft.lines.some((line) => line.from === n || line.to === n);
      if (!wired && !loaded.includes(bus)) {
        throw new Refusal(`The bus ${quoted(bus.name)} has a unit, but is on no line.`);
      }
    }
  }
}
