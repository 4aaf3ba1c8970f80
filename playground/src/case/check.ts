/** From a draft to a market, or to what is wrong with it. */

import { upTo } from "../arrays";
import { ROUND_OFF } from "../model/convex";
import type { Line, Market, Unit } from "../model/market";
import { type Draft, inHour, type LineDraft, type Problem, placeOf, type UnitDraft } from "./draft";
import {
  type Field,
  type HOURLY_NUMBERS,
  LINE_FIELDS,
  type LineColumn,
  LOAD,
  parse,
  UNIT_COLUMNS,
  UNIT_FIELDS,
  type UnitColumn,
} from "./fields";

export const LONGEST_NAME = 60;

type Values = Record<UnitColumn, number>;

export function check(draft: Draft): { market?: Market; problems: Problem[] } {
  const checker = new Checker(draft);
  const market = checker.market();
  const problems = [...nameProblems(draft), ...checker.problems];
  return problems.length > 0 ? { problems } : { market, problems };
}

/** While there are any, the draft cannot be written as tables. */
export function nameProblems(draft: Draft): Problem[] {
  const lists = { unit: draft.units, bus: draft.buses, line: draft.lines };
  return Object.entries(lists).flatMap(([kind, list]) => {
    const names = list.map(({ name }) => name.trim());
    return names.flatMap((name, k) => {
      const message = nameProblem(kind, name, names.slice(0, k));
      return message ? [{ place: placeOf(kind, k, "name"), message }] : [];
    });
  });
}

function nameProblem(kind: string, name: string, earlier: string[]): string | undefined {
  if (name === "") return `A ${kind} needs a name.`;
  if (name.length > LONGEST_NAME) return `A name may have at most ${LONGEST_NAME} characters.`;
  if (/[\p{C}\p{Z}]/u.test(name.replaceAll(" ", "")))
    return "A name must be plain text on one line.";
  if (earlier.includes(name)) return `Another ${kind} is called “${name}” too.`;
  if (kind === "bus" && name.toLowerCase() === "period") return "A bus cannot be called “period”.";
  return undefined;
}

class Checker {
  readonly problems: Problem[] = [];
  private readonly draft: Draft;

  constructor(draft: Draft) {
    this.draft = draft;
  }

  market(): Market {
    const { draft } = this;
    const units = draft.units.map((unit, i) => this.unit(unit, placeOf("unit", i)));
    const demand = draft.buses.map(({ load }, n) =>
      draft.hours.map((_, t) => this.number(load[t], LOAD, placeOf("bus", n, "load", t), t)),
    );
    const lines = draft.lines.map((line, l) => this.line(line, placeOf("line", l)));
    for (const n of upTo(draft.lines.length > 0 ? draft.buses.length : 0)) {
      const wired = lines.some((line) => line.from === n || line.to === n);
      if (!wired && !units.some((unit) => unit.bus === n)) {
        this.report(placeOf("bus", n, "name"), "This bus needs a line, or a unit of its own.");
      }
    }
    return { hours: draft.hours.length, units, lines, demand };
  }

  private report(place: string, message: string): void {
    if (this.problems.every((known) => known.place !== place))
      this.problems.push({ place, message });
  }

  private when(t?: number): string {
    return t === undefined ? "" : inHour(this.draft, t);
  }

  /** NaN for a bad cell, so that no comparison reports it again. */
  private number(text: string | undefined, field: Field, place: string, t?: number): number {
    const value = parse(text ?? "", field);
    if (typeof value === "number") return value;
    this.report(place, `${field.label}${this.when(t)} ${value}.`);
    return Number.NaN;
  }

  private line(line: LineDraft, place: string): Line {
    const read = (column: LineColumn) =>
      this.number(line.cells[column], LINE_FIELDS[column], placeOf(place, column));
    const limit = read("limit");
    const flowMin = line.cells.flow_min?.trim() ? read("flow_min") : -limit;
    const flowMax = line.cells.flow_max?.trim() ? read("flow_max") : limit;
    if (flowMin > flowMax) {
      const message = `The least flow, ${flowMin} MW, is above the most, ${flowMax} MW.`;
      this.report(placeOf(place, "flow_min"), message);
    }
    if (line.from === line.to) this.report(placeOf(place, "to"), "A line must join two buses.");
    return { from: line.from, to: line.to, reactance: read("reactance"), flowMin, flowMax };
  }

  private unit(unit: UnitDraft, place: string): Unit {
    const read = (column: UnitColumn) =>
      this.number(unit.cells[column], UNIT_FIELDS[column], placeOf(place, column));
    const values = Object.fromEntries(UNIT_COLUMNS.map((c) => [c, read(c)])) as Values;
    const byHour = (column: (typeof HOURLY_NUMBERS)[number]) =>
      this.draft.hours.map((_, t) => {
        const text = unit.hourly[column]?.[t];
        if (!text?.trim()) return values[column];
        return this.number(text, UNIT_FIELDS[column], placeOf(place, column, t), t);
      });
    const pMin = byHour("p_min");
    const pMax = byHour("p_max");
    const states = pMax.map((_, t) => this.state(unit, place, pMin[t], pMax[t], t));
    this.initialState(values, place, varies(unit, this.draft) ? Infinity : values.p_max);

    const span = Math.max(...pMax, values.initial_output || 0);
    const shutdownRamp = values.shutdown_ramp + (this.draft.literalRampDown ? values.ramp_down : 0);
    const checked = {
      bus: unit.bus,
      pMin,
      pMax,
      marginalCost: byHour("marginal_cost"),
      noLoadCost: byHour("no_load_cost"),
      startupCost: byHour("startup_cost"),
      shutdownCost: byHour("shutdown_cost"),
      rampUp: Math.min(values.ramp_up, span),
      rampDown: Math.min(values.ramp_down, span),
      startupRamp: Math.min(values.startup_ramp, span),
      shutdownRamp: Math.min(shutdownRamp, span),
      minUp: Math.max(values.min_up, 1),
      minDown: Math.max(values.min_down, 1),
      wasOn: values.initial_periods > 0,
      mayBeOn: states.map((state) => state !== "off"),
      mayBeOff: states.map((state) => state !== "on"),
    };
    addHistory(checked, Math.abs(values.initial_periods), values.initial_output);
    return checked;
  }

  /** "on", "off" or "" for free. An hourly maximum of 0, below the minimum, is an outage. */
  private state(unit: UnitDraft, place: string, least: number, most: number, t: number): string {
    const status = unit.hourly.status?.[t] ?? "";
    const out = varies(unit, this.draft) && most === 0 && least > 0;
    if (out && status === "on") {
      const message = `It cannot be on${this.when(t)}, since its maximum is 0 there.`;
      this.report(placeOf(place, "status", t), message);
    }
    if (least > most && !out) {
      const hourly = (["p_min", "p_max"] as const).find((c) => unit.hourly[c]?.[t]?.trim());
      const when = hourly ? this.when(t) : "";
      const message = `The minimum${when}, ${least} MW, is above the maximum, ${most} MW.`;
      this.report(hourly ? placeOf(place, hourly, t) : placeOf(place, "p_min"), message);
    }
    if (out || status === "off") return "off";
    return unit.mustRun ? "on" : status;
  }

  private initialState(values: Values, place: string, most: number): void {
    const ofOutput = placeOf(place, "initial_output");
    if (values.initial_periods === 0) {
      const message = "Write 3 for a unit that has been on for 3 hours, and -3 for off; not 0.";
      this.report(placeOf(place, "initial_periods"), message);
    } else if (values.initial_output > 0 && values.initial_periods < 0) {
      this.report(ofOutput, "A unit with an initial output must have been on: say for how long.");
    } else if (values.initial_output > most) {
      this.report(ofOutput, `The initial output is above the maximum, ${most} MW.`);
    }
  }
}

function varies(unit: UnitDraft, draft: Draft): boolean {
  return draft.hours.some((_, t) => unit.hourly.p_max?.[t]?.trim());
}

/** A unit serves out the minimum time that it has begun, and ramps from its initial output. */
function addHistory(unit: Unit, hoursSoFar: number, output: number): void {
  const owed = Math.max((unit.wasOn ? unit.minUp : unit.minDown) - hoursSoFar, 0);
  (unit.wasOn ? unit.mayBeOff : unit.mayBeOn).fill(false, 0, owed);
  if (!unit.wasOn || Number.isNaN(output)) return;
  unit.pMin[0] = Math.max(unit.pMin[0], output - unit.rampDown);
  unit.pMax[0] = Math.min(unit.pMax[0], output + unit.rampUp);
  if (output > unit.shutdownRamp + ROUND_OFF) unit.mayBeOff[0] = false;
}
