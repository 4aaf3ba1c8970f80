/** Why a market has no schedule: a unit's own limits, the load, or the lines. */

import type { Highs } from "highs";
import { addUnit, binariesOf } from "./commitment";
import type { Market, Unit } from "./market";
import { networkOf } from "./network";
import { Program } from "./program";
import { bestPlan } from "./response";
import { SystemRows } from "./system";

/** `index` is a unit, an island's reference bus or a line. `mw` is what the load or a flow lacks. */
export interface Conflict {
  kind: "unit" | "load" | "line";
  index: number;
  hour: number;
  mw: number;
}

export function conflictsOf(highs: Highs, market: Market): Conflict[] {
  const units = market.units.flatMap(ownConflict);
  if (units.length > 0) return units;
  const loads = leastViolation(highs, market, "load");
  return loads.length > 0 ? loads : leastViolation(highs, market, "line");
}

/** The first hour whose demands on a unit cannot be met, given those before it. */
function ownConflict(unit: Unit, index: number): Conflict[] {
  const hour = unit.pMax.findIndex((_, t) => {
    const shortened = { ...unit, pMax: unit.pMax.slice(0, t + 1) };
    return !bestPlan(shortened, unit.marginalCost);
  });
  return hour < 0 ? [] : [{ kind: "unit", index, hour, mw: 0 }];
}

/** Let the balances give, with no limit on the lines; or else let the lines give. */
function leastViolation(highs: Highs, market: Market, kind: "load" | "line"): Conflict[] {
  const program = new Program(highs);
  try {
    const held = kind === "load" ? { ...market, lines: [] } : market;
    const system = new SystemRows(held, program, networkOf(market));
    const sets = market.units.map((unit) => addUnit(program, system, withoutCosts(unit)));
    const slacks = [...(kind === "load" ? system.balance : system.flow)].flatMap(([index, rows]) =>
      rows.map((row, hour) => {
        const short = program.column(1, 0, Infinity, [[row, 1]]);
        const over = program.column(1, 0, Infinity, [[row, -1]]);
        return { index, hour, short, over };
      }),
    );
    program.requireWhole(sets.flatMap(binariesOf));
    program.solveFeasible();
    return slacks
      .map(({ index, hour, short, over }) => {
        const mw = program.values[short] - program.values[over];
        return { kind, index, hour, mw };
      })
      .filter(({ mw }) => Math.abs(mw) > 1e-9);
  } finally {
    program.dispose();
  }
}

function withoutCosts(unit: Unit): Unit {
  const free = unit.pMax.map(() => 0);
  return { ...unit, marginalCost: free, noLoadCost: free, startupCost: free, shutdownCost: free };
}
