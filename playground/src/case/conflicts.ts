/** Why a market is infeasible, in words, at the cells that the reader could change. */

import { indexOfLargest } from "../arrays";
import { amount } from "../format";
import type { Conflict } from "../model/infeasibility";
import type { Market } from "../model/market";
import { networkOf } from "../model/network";
import { type Draft, inHour, type Problem, placeOf } from "./draft";

export function explain(conflict: Conflict, draft: Draft, market: Market): Problem {
  const { kind, index, hour } = conflict;
  const when = inHour(draft, hour);
  const mw = `${amount(Math.abs(conflict.mw), 6)} MW`;
  if (kind === "unit") {
    const advice = "Check its initial state, ramps, minimum times and duty to run.";
    const message = `No plan meets all this unit's own limits${when}. ${advice}`;
    return { place: placeOf("unit", index, "name"), message };
  }
  if (kind === "line") {
    const nearest = `The nearest passes its limit by ${mw}${when}.`;
    const message = `No schedule keeps the lines within their limits. ${nearest}`;
    return { place: placeOf("line", index, "limit"), message };
  }
  const { reference } = networkOf(market);
  const loads = market.demand.map((load, n) => (reference[n] === index ? load[hour] : -Infinity));
  const miss = conflict.mw > 0 ? `falls ${mw} short` : `gives ${mw} too much`;
  const message = `No schedule meets the load. The nearest ${miss}${when}.`;
  return { place: placeOf("bus", indexOfLargest(loads), "load", hour), message };
}
