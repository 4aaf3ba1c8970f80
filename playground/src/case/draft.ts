/** The market as the reader has typed it. Its cells are text, so a bad value loses nothing. */

import { upTo } from "../arrays";
import { colourFor } from "../colours";
import type { HourlyColumn, LineColumn, UnitColumn } from "./fields";

export interface UnitDraft {
  name: string;
  colour: string;
  bus: number;
  mustRun: boolean;
  cells: Partial<Record<UnitColumn, string>>;
  /** By hour. An empty cell takes the unit's usual value. */
  hourly: Partial<Record<HourlyColumn, string[]>>;
}

export interface BusDraft {
  name: string;
  /** By hour. Hours that were taken away keep their cells, in case they come back. */
  load: string[];
}

export interface LineDraft {
  name: string;
  from: number;
  to: number;
  cells: Partial<Record<LineColumn, string>>;
}

export interface Draft {
  /** The hours' labels. */
  hours: number[];
  units: UnitDraft[];
  buses: BusDraft[];
  lines: LineDraft[];
  /** (B10) as the appendix gives it. */
  literalRampDown: boolean;
}

/** What is wrong, at a place such as "unit-0-p_max". A card shows all that begin with its own. */
export interface Problem {
  place: string;
  message: string;
}

export function placeOf(...parts: (string | number)[]): string {
  return parts.join("-");
}

/** " in hour 3", or nothing if the market has only one hour. */
export function inHour(draft: Draft, t: number): string {
  return draft.hours.length > 1 ? ` in hour ${draft.hours[t]}` : "";
}

function unusedName(stem: string, taken: { name: string }[]): string {
  const names = upTo(taken.length + 1).map((k) => `${stem} ${taken.length + 1 + k}`);
  return names.filter((name) => taken.every((other) => other.name !== name))[0];
}

export function addUnit(draft: Draft): void {
  const name = unusedName("unit", draft.units);
  const colour = colourFor(name, draft.units);
  const cells = { p_min: "0", p_max: "50", marginal_cost: "30", startup_cost: "500" };
  draft.units.push({ name, colour, bus: 0, mustRun: false, cells, hourly: {} });
}

/** From the last bus, to the first one that it is not yet joined to. */
export function addLine(draft: Draft): void {
  const to = draft.buses.length - 1;
  const joined = draft.lines.flatMap((line) => (line.to === to ? [line.from] : []));
  const from = upTo(to).find((bus) => !joined.includes(bus)) ?? 0;
  const name = unusedName("line", draft.lines);
  draft.lines.push({ name, from, to, cells: { reactance: "0.1" } });
}

/** It gets a line, unless the market has several buses and does without lines. */
export function addBus(draft: Draft): void {
  const wired = draft.buses.length === 1 || draft.lines.length > 0;
  draft.buses.push({ name: unusedName("bus", draft.buses), load: draft.hours.map(() => "0") });
  if (wired) addLine(draft);
}

/** Its load and its lines go with it, and its units move to the first bus. */
export function removeBus(draft: Draft, gone: number): void {
  const renumbered = (bus: number) => (bus === gone ? 0 : bus - Number(bus > gone));
  draft.buses.splice(gone, 1);
  draft.lines = draft.lines.filter((line) => line.from !== gone && line.to !== gone);
  for (const unit of draft.units) unit.bus = renumbered(unit.bus);
  for (const line of draft.lines) {
    line.from = renumbered(line.from);
    line.to = renumbered(line.to);
  }
}

/** A new hour repeats the one before it. */
export function setHours(draft: Draft, count: number): void {
  draft.hours = upTo(count).map((t) => draft.hours[0] + t);
  const loads = draft.buses.map((bus) => bus.load);
  const profiles = draft.units.flatMap((unit) => Object.values(unit.hourly));
  for (const cells of [...loads, ...profiles]) {
    while (cells.length < count) cells.push(cells[cells.length - 1]);
  }
}
