/** The terms of (B23) at given prices: each unit's LOC, and the PRS. */

import type { Highs } from "highs";
import { sum, upTo } from "../arrays";
import type { BusPrices, Market } from "./market";
import { Program } from "./program";
import { bestPlan, profitOf } from "./response";
import type { Plan } from "./runs";
import { type Prices, SystemRows } from "./system";

export interface Schedule {
  plans: Plan[];
  /** MW by line and hour. */
  flows: number[][];
  cost: number;
}

export interface Account {
  /** Its most profitable plan. */
  best: Plan;
  profit: number;
  loc: number;
  makeWhole: number;
}

export interface Settlement {
  prices: BusPrices;
  accounts: Account[];
  prs: number;
  uplift: number;
}

export function settle(market: Market, schedule: Schedule, prices: Prices): Settlement {
  const accounts = market.units.map((unit, i) => {
    const offered = prices.bus[unit.bus];
    const best = bestPlan(unit, offered);
    if (!best) throw new Error("a scheduled unit has no plan");
    const profit = profitOf(schedule.plans[i], offered);
    const loc = Math.max(profitOf(best, offered) - profit, 0);
    return { best, profit, loc, makeWhole: Math.max(-profit, 0) };
  });
  const prs = revenueShortfall(market, schedule, prices);
  const uplift = prs + sum(accounts.map((account) => account.loc));
  return { prices: prices.bus, accounts, prs, uplift };
}

/** Each line's price, times the room that the schedule leaves on that side. */
function revenueShortfall(market: Market, schedule: Schedule, prices: Prices): number {
  const terms = market.lines.flatMap((line, l) =>
    prices.line[l].map((price, t) => {
      const limit = price > 0 ? line.flowMin : line.flowMax;
      return price === 0 ? 0 : Math.max(price * (schedule.flows[l][t] - limit), 0);
    }),
  );
  return sum(terms);
}

/**
 * The line prices that explain these bus prices with the least PRS. They are the duals of an
 * operator who buys and sells at the buses, for the most that the lines allow.
 */
export function withLinePrices(highs: Highs, market: Market, bus: BusPrices): Prices {
  const program = new Program(highs);
  try {
    const system = new SystemRows(market, program);
    for (const [n, prices] of bus.entries()) {
      for (const t of upTo(market.hours)) {
        program.column(prices[t], -Infinity, Infinity, system.injection(n, t));
      }
    }
    program.solveFeasible();
    return { bus, line: system.prices().line };
  } finally {
    program.dispose();
  }
}
