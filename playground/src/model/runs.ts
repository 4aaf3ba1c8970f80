/** A unit's plan as runs: stretches of hours in which it is on. */

import { between, sum, upTo } from "../arrays";
import type { Unit } from "./market";

/** On from `first` up to, but without, `end`. A unit that was on and stops at once has {0, 0}. */
export interface Run {
  first: number;
  end: number;
}

export interface Plan {
  runs: Run[];
  /** MW by hour. */
  output: number[];
  cost: number;
}

export function hoursOf(unit: Unit): number {
  return unit.pMax.length;
}

/** Whether the run begins with a start, or goes on from before the first hour. */
export function starts(unit: Unit, run: Run): boolean {
  return run.first > 0 || !unit.wasOn;
}

export function stops(unit: Unit, run: Run): boolean {
  return run.end < hoursOf(unit);
}

/** (B15): the first hour in which the unit could start again. */
export function readyAfter(unit: Unit, run: Run): number {
  return Math.min(run.end + unit.minDown, hoursOf(unit));
}

/** Whether a unit that could start in hour t may wait. One that was on must stop first. */
export function mayWait(unit: Unit, t: number): boolean {
  return unit.mayBeOff[t] && (t > 0 || !unit.wasOn);
}

/** (B14), (B15): the run is long enough, and the rest that must follow it is allowed. */
export function mayEnd(unit: Unit, run: Run): boolean {
  const tooShort = starts(unit, run) && stops(unit, run) && run.end - run.first < unit.minUp;
  return !tooShort && between(run.end, readyAfter(unit, run)).every((t) => unit.mayBeOff[t]);
}

/** (B11), with what (B9) and (B10) allow in a run's first and last hour. */
export function mostOutput(unit: Unit, run: Run, t: number): number {
  const atStart = t === run.first && starts(unit, run) ? unit.startupRamp : Infinity;
  const atStop = t === run.end - 1 && stops(unit, run) ? unit.shutdownRamp : Infinity;
  return Math.min(unit.pMax[t], atStart, atStop);
}

/** The terms of (B8) that do not depend on the output. */
export function fixedCost(unit: Unit, run: Run): number {
  const start = starts(unit, run) ? unit.startupCost[run.first] : 0;
  const stop = stops(unit, run) ? unit.shutdownCost[run.end] : 0;
  return start + stop + sum(unit.noLoadCost.slice(run.first, run.end));
}

export function planOf(unit: Unit, runs: Run[], output: number[]): Plan {
  const fixed = sum(runs.map((run) => fixedCost(unit, run)));
  const variable = sum(output.map((mw, t) => mw * unit.marginalCost[t]));
  return { runs, output, cost: fixed + variable };
}

export function runsOf(unit: Unit, on: boolean[]): Run[] {
  const runs = unit.wasOn ? [{ first: 0, end: 0 }] : [];
  for (const t of upTo(on.length).filter((t) => on[t])) {
    const last = runs.at(-1);
    if (last?.end === t) last.end += 1;
    else runs.push({ first: t, end: t + 1 });
  }
  return runs;
}

export function isOn(plan: Plan, t: number): boolean {
  return plan.runs.some((run) => run.first <= t && t < run.end);
}
