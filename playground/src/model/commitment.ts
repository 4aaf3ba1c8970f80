/** Unit commitment: (B4)-(B17) as a mixed-integer program, solved to a gap of 0. */

import type { Highs } from "highs";
import { between, column, sum, upTo } from "../arrays";
import { branchAndBound, type Optimum } from "./branching";
import { ROUND_OFF } from "./convex";
import type { Market, Unit } from "./market";
import { Program, type Term } from "./program";
import { bestPlan } from "./response";
import { type Run, runsOf } from "./runs";
import { SystemRows } from "./system";

/** On a small market, HiGHS's heuristics and restarts take longer than its search. */
const WITHOUT_HEURISTICS = {
  mip_allow_restart: false,
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
};
const SMALL = 100; // units times hours
const TINY = 50;
const NODES = 60; // which take about as long as HiGHS does on a tiny market

/** The columns' numbers, by hour. */
interface Variables {
  on: number[];
  start: number[];
  stop: number[];
  output: number[];
}

export interface Commitment {
  /** By unit. */
  runs: Run[][];
  cost: number;
}

/** Undefined if the market is infeasible. */
export function commit(highs: Highs, market: Market): Commitment | undefined {
  const program = new Program(highs);
  try {
    const system = new SystemRows(market, program);
    const sets = market.units.map((unit) => addUnit(program, system, withinLoad(unit, market)));
    const optimum = optimumOf(program, market, sets);
    if (!optimum) return undefined;
    const read = (columns: number[]) => columns.map((j) => optimum.values[j]);
    const runs = market.units.map((unit, i) => {
      const on = read(sets[i].on).map((value) => value > 0.5);
      return leftOn(unit, on, read(sets[i].output)) ?? runsOf(unit, on);
    });
    return { runs, cost: optimum.objective };
  } finally {
    program.dispose();
  }
}

function optimumOf(program: Program, market: Market, sets: Variables[]): Optimum | undefined {
  const binaries = market.units.flatMap((unit, i) =>
    sets[i].on.map((column, t) => ({ column, weight: 1 + costOfStarting(unit, t) })),
  );
  const quick = binaries.length <= TINY && branchAndBound(program, binaries, NODES);
  if (quick) return quick;
  program.requireWhole(
    sets.flatMap(binariesOf),
    binaries.length <= SMALL ? WITHOUT_HEURISTICS : {},
  );
  return program.solve() ? program : undefined;
}

function costOfStarting(unit: Unit, t: number): number {
  const parts = [unit.startupCost[t], unit.noLoadCost[t], unit.pMin[t] * unit.marginalCost[t]];
  return sum(parts.map(Math.abs));
}

export function binariesOf({ on, start, stop }: Variables): number[] {
  return [...on, ...start, ...stop];
}

/** Ties go to on, as in convhp: a unit that can idle for nothing may then set the LMP. */
function leftOn(unit: Unit, on: boolean[], output: number[]): Run[] | undefined {
  const tied = {
    ...unit,
    pMin: unit.pMin.map((mw, t) => Math.max(mw, output[t] - ROUND_OFF)),
    pMax: unit.pMax.map((mw, t) => Math.min(mw, output[t] + ROUND_OFF)),
    mayBeOff: unit.mayBeOff.map((may, t) => may && !on[t]),
    noLoadCost: unit.noLoadCost.map((cost) => cost - 1e-8),
  };
  return bestPlan(tied, unit.marginalCost)?.runs;
}

/** No unit gives more than the whole load, and a smaller p_max makes a tighter (B11). */
function withinLoad(unit: Unit, market: Market): Unit {
  const loads = upTo(market.hours).map((t) => column(market.demand, t));
  const most = loads.map((load) => sum(load.filter((mw) => mw > 0)));
  return { ...unit, pMax: unit.pMax.map((mw, t) => Math.min(mw, most[t])) };
}

export function addUnit(program: Program, system: SystemRows, unit: Unit): Variables {
  const variables = addVariables(program, system, unit);
  for (const t of upTo(unit.pMax.length)) {
    addOutputLimits(program, unit, variables, t);
    addStateLogic(program, unit, variables, t);
    if (t > 0) addRamps(program, unit, variables, t);
  }
  return variables;
}

/** (B8), (B17). */
function addVariables(program: Program, system: SystemRows, unit: Unit): Variables {
  const binary = (cost: number) => program.column(cost, 0, 1);
  const on = unit.noLoadCost.map((cost, t) =>
    program.column(cost, Number(!unit.mayBeOff[t]), Number(unit.mayBeOn[t])),
  );
  const output = unit.marginalCost.map((cost, t) =>
    program.column(cost, 0, unit.pMax[t], system.injection(unit.bus, t)),
  );
  return { on, start: unit.startupCost.map(binary), stop: unit.shutdownCost.map(binary), output };
}

/** (B11), (B12), lowered in the hour of a start and in the hour before a stop. */
function addOutputLimits(program: Program, unit: Unit, v: Variables, t: number): void {
  program.atMost(0, [
    [v.on[t], unit.pMin[t]],
    [v.output[t], -1],
  ]);
  const excess: Term[] = [
    [v.output[t], 1],
    [v.on[t], -unit.pMax[t]],
  ];
  const cuts: Term[] = [];
  if (unit.startupRamp < unit.pMax[t]) cuts.push([v.start[t], unit.pMax[t] - unit.startupRamp]);
  if (unit.shutdownRamp < unit.pMax[t] && t + 1 < v.on.length) {
    cuts.push([v.stop[t + 1], unit.pMax[t] - unit.shutdownRamp]);
  }
  // In a run of one hour, both would be taken off together.
  const groups = unit.minUp === 1 && cuts.length === 2 ? cuts.map((cut) => [cut]) : [cuts];
  for (const group of groups) program.atMost(0, [...excess, ...group]);
}

/** (B13)-(B15). */
function addStateLogic(program: Program, unit: Unit, v: Variables, t: number): void {
  const change: Term[] = [
    [v.on[t], 1],
    [v.start[t], -1],
    [v.stop[t], 1],
  ];
  if (t === 0) program.row(Number(unit.wasOn), Number(unit.wasOn), change);
  else program.row(0, 0, [...change, [v.on[t - 1], -1]]);

  const recent = (events: number[], hours: number) =>
    between(Math.max(t - hours + 1, 0), t + 1).map((k): Term => [events[k], 1]);
  program.atMost(0, [...recent(v.start, unit.minUp), [v.on[t], -1]]);
  program.atMost(1, [...recent(v.stop, unit.minDown), [v.on[t], 1]]);
}

/** (B9), (B10), tightened by p_min where they would be slack: at a stop, and at a start. */
function addRamps(program: Program, unit: Unit, v: Variables, t: number): void {
  if (unit.rampUp < unit.pMax[t] - unit.pMin[t - 1]) {
    program.atMost(0, [
      [v.output[t], 1],
      [v.output[t - 1], -1],
      [v.on[t], -unit.rampUp],
      [v.start[t], unit.rampUp - Math.min(unit.startupRamp, unit.pMax[t])],
      [v.stop[t], unit.pMin[t - 1]],
    ]);
  }
  if (unit.rampDown < unit.pMax[t - 1] - unit.pMin[t]) {
    program.atMost(0, [
      [v.output[t - 1], 1],
      [v.output[t], -1],
      [v.on[t], -unit.rampDown],
      [v.start[t], unit.rampDown + unit.pMin[t]],
      [v.stop[t], -Math.min(unit.shutdownRamp, unit.pMax[t - 1])],
    ]);
  }
}
