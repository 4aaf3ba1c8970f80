/** From a draft to a case's tables, which both this page and `convhp` read as they are written. */

import { csvFormatRows } from "d3-dsv";
import { strToU8, zipSync } from "fflate";
import type { Draft } from "./draft";
import { HOURLY_COLUMNS, LINE_COLUMNS, UNIT_COLUMNS } from "./fields";
import type { Tables } from "./read";

/** A name that no reader of CSV changes, and no spreadsheet takes for a formula. */
const PLAIN = /^(?!.*x[0-9a-f]{4}_)[a-z0-9][\w .:/()-]*$/i;

function nameOf({ name }: { name: string }): string {
  const text = name.trim();
  if (PLAIN.test(text)) return text;
  const escaped = (character: string) =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `"${text.replace(/[^a-z0-9 .:/()-]/gi, escaped)}"`;
}

function cellOf(text = ""): string {
  return text.trim().replace("−", "-");
}

/** Of the columns after the first `kept`, those that are empty throughout are left out. */
function csv(header: readonly string[], rows: string[][], kept: number): string {
  const used = (_: string, k: number) => k < kept || rows.some((row) => row[k] !== "");
  return `${csvFormatRows([header, ...rows].map((row) => row.filter(used)))}\n`;
}

export function writeTables(draft: Draft): Tables {
  const buses = draft.buses.map(nameOf);
  const optional = UNIT_COLUMNS.filter((column) => column !== "p_max");
  const units = draft.units.map((unit) => [
    nameOf(unit),
    buses[unit.bus],
    cellOf(unit.cells.p_max),
    ...optional.map((column) => cellOf(unit.cells[column])),
    unit.mustRun ? "1" : "",
  ]);
  const loads = draft.hours.map((hour, t) => [
    String(hour),
    ...draft.buses.map((bus) => cellOf(bus.load[t])),
  ]);
  const lines = draft.lines.map((line) => [
    nameOf(line),
    buses[line.from],
    buses[line.to],
    ...LINE_COLUMNS.map((column) => cellOf(line.cells[column])),
  ]);
  const profiles = draft.units
    .flatMap((unit) =>
      draft.hours.map((hour, t) => [
        nameOf(unit),
        String(hour),
        ...HOURLY_COLUMNS.map((column) => cellOf(unit.hourly[column]?.[t])),
      ]),
    )
    .filter((row) => row.slice(2).some(Boolean));

  const tables: Tables = {
    generators: csv(["name", "bus", "p_max", ...optional, "must_run"], units, 3),
    demand: csv(["period", ...buses], loads, Infinity),
  };
  if (lines.length > 0)
    tables.lines = csv(["name", "from_bus", "to_bus", ...LINE_COLUMNS], lines, 5);
  if (profiles.length > 0)
    tables.profiles = csv(["generator", "period", ...HOURLY_COLUMNS], profiles, 2);
  const settings = ["1", "60", draft.literalRampDown ? "1" : ""];
  tables.settings = csv(["as_written", "period_minutes", "literal_ramp_down"], [settings], 2);
  return tables;
}

export function zipOf(draft: Draft): Blob {
  const files = Object.entries(writeTables(draft)).map(([name, text]) => [
    `${name}.csv`,
    strToU8(text),
  ]);
  return new Blob([zipSync(Object.fromEntries(files)).slice()], { type: "application/zip" });
}
