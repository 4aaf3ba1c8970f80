/** The lower level (B27)-(B37): a unit's most profitable plan at given prices, by dynamic programming. */

import { between, clamp, dot, upTo } from "../arrays";
import { type Curve, cheapest, clipped, ramped, tilted } from "./convex";
import type { Unit } from "./market";
import {
  fixedCost,
  hoursOf,
  mayEnd,
  mayWait,
  mostOutput,
  type Plan,
  planOf,
  type Run,
  readyAfter,
} from "./runs";

/** A run at its best outputs. `loss` is its cost less its revenue. */
interface Dispatched extends Run {
  loss: number;
  /** For each of its hours, the output with the least loss up to then. */
  favourite: number[];
}

/** The best way to be off, and free to start, in some hour. */
interface Path {
  loss: number;
  runs: Dispatched[];
}

export function profitOf(plan: Plan, prices: number[]): number {
  return dot(plan.output, prices) - plan.cost;
}

/** Each allowed run that begins in hour `first`. */
function* runsFrom(unit: Unit, first: number, prices: number[]): Generator<Dispatched> {
  const atOnce = { first, end: first };
  if (first === 0 && unit.wasOn && mayEnd(unit, atOnce)) {
    yield { ...atOnce, loss: fixedCost(unit, atOnce), favourite: [] };
  }
  const unending = { first, end: hoursOf(unit) };
  const favourite: number[] = [];
  // The least loss so far, for each output that the ramps allow in this hour.
  let curve: Curve = [0, unit.pMax[first]].map((mw) => ({ mw, cost: 0 }));
  for (const t of between(first, hoursOf(unit))) {
    curve = clipped(curve, unit.pMin[t], mostOutput(unit, unending, t));
    if (!unit.mayBeOn[t] || curve.length === 0) return;
    curve = tilted(curve, unit.marginalCost[t] - prices[t]);

    const run = { first, end: t + 1 };
    const ending = clipped(curve, 0, mostOutput(unit, run, t));
    if (ending.length > 0 && mayEnd(unit, run)) {
      const last = cheapest(ending);
      yield { ...run, loss: last.cost + fixedCost(unit, run), favourite: [...favourite, last.mw] };
    }
    favourite.push(cheapest(curve).mw);
    curve = ramped(curve, unit.rampDown, unit.rampUp);
  }
}

/** Going back in time, each hour takes the output nearest to its favourite that the ramps allow. */
function outputOf(unit: Unit, runs: Dispatched[]): number[] {
  const output = unit.pMax.map(() => 0);
  for (const { first, end, favourite } of runs) {
    for (const t of between(first, end).reverse()) {
      output[t] = favourite[t - first];
      if (t + 1 < end) {
        output[t] = clamp(output[t], output[t + 1] - unit.rampUp, output[t + 1] + unit.rampDown);
      }
    }
  }
  return output;
}

/** Undefined if the unit's limits allow it no plan at all. */
export function bestPlan(unit: Unit, prices: number[]): Plan | undefined {
  const best: (Path | undefined)[] = [{ loss: 0, runs: [] }];
  for (const t of upTo(hoursOf(unit))) {
    const here = best[t];
    if (!here) continue;
    if (mayWait(unit, t) && here.loss <= (best[t + 1]?.loss ?? Infinity)) best[t + 1] = here;
    for (const run of runsFrom(unit, t, prices)) {
      const next = readyAfter(unit, run);
      const loss = here.loss + run.loss;
      if (loss < (best[next]?.loss ?? Infinity)) best[next] = { loss, runs: [...here.runs, run] };
    }
  }
  const path = best[hoursOf(unit)];
  if (!path) return undefined;
  const runs = path.runs.map(({ first, end }) => ({ first, end }));
  return planOf(unit, runs, outputOf(unit, path.runs));
}

/** The unit of (A14): it may choose its output, but not when it is on. */
export function heldTo(unit: Unit, on: boolean[]): Unit {
  return { ...unit, mayBeOn: on, mayBeOff: on.map((state) => !state) };
}
