/** One rule's prices, as the duals of a master LP, with their proof and their ranges. */

import type { Highs } from "highs";
import { upTo } from "../arrays";
import type { Market } from "./market";
import { Master } from "./master";
import { flowsOf } from "./network";
import { heldTo } from "./response";
import { isOn, planOf, type Run } from "./runs";
import { type Schedule, type Settlement, settle } from "./settlement";

/** The least and the greatest optimal price. */
export type Range = [low: number, high: number];

/** The share of the cost by which a proof may miss. */
const TOLERANCE = 1e-9;

export function agree(a: number, b: number, tolerance = 1e-7): boolean {
  return Math.abs(a - b) <= tolerance * Math.max(Math.abs(a), Math.abs(b), 100);
}

export class Pricing {
  readonly settlement: Settlement;
  /** The least cost over the sets that the units may choose from. */
  readonly value: number;

  private readonly master: Master;
  private readonly schedule: Schedule;
  /** The market whose units' best responses prove the prices. */
  private readonly choices: Market;

  /** `master` is solved already. */
  private constructor(master: Master, market: Market, choices: Market, schedule: Schedule) {
    this.master = master;
    this.choices = choices;
    this.schedule = schedule;
    const dualValue = this.generateRuns(() => master.program.objective);
    this.value = master.program.objective;
    if (!agree(dualValue, this.value)) throw new Error("the prices fail strong duality");
    this.settlement = settle(market, schedule, master.system.prices());
  }

  /** (A14). Its LP also gives the schedule's outputs, free of the MIP's tolerances. */
  static marginal(highs: Highs, market: Market, runs: Run[][]): [Pricing, Schedule] {
    const master = new Master(highs, market, runs, true);
    master.program.solveFeasible();
    const output = runs.map((own, i) => master.outputOf(i, own));
    const plans = market.units.map((unit, i) => planOf(unit, runs[i], output[i]));
    const schedule = { plans, flows: flowsOf(market, output), cost: master.program.objective };
    const states = plans.map((plan) => upTo(market.hours).map((t) => isOn(plan, t)));
    const units = market.units.map((unit, i) => heldTo(unit, states[i]));
    return [new Pricing(master, market, { ...market, units }, schedule), schedule];
  }

  /** (B23)-(B37). */
  static convexHull(highs: Highs, market: Market, schedule: Schedule): Pricing {
    const runs = schedule.plans.map((plan) => plan.runs);
    const master = new Master(highs, market, runs, false);
    master.program.solveFeasible();
    return new Pricing(master, market, market, schedule);
  }

  /** Add the runs of the units' best responses until the dual value reaches `target`. Return it. */
  private generateRuns(target: () => number): number {
    for (;;) {
      const { accounts, uplift } = settle(this.choices, this.schedule, this.master.system.prices());
      const dualValue = this.schedule.cost - uplift;
      if (agree(dualValue, target(), TOLERANCE)) return dualValue;
      if (!this.master.addRuns(accounts.map((account) => account.best.runs))) return dualValue;
      this.master.program.solveFeasible();
    }
  }

  /**
   * The ranges by bus and hour, with a pause after each. An end is what a last MW of load there
   * saves, or what one more costs, and is infinite where no unit could move that way.
   */
  *ranges(): Generator<void, Range[][]> {
    this.master.program.keepWhatBinds();
    const ranges: Range[][] = [];
    for (const bus of upTo(this.choices.demand.length)) {
      const shared = bus > 0 && this.choices.lines.length === 0;
      ranges.push(shared ? ranges[0] : []);
      for (const t of shared ? [] : upTo(this.choices.hours)) {
        const terms = this.master.system.injection(bus, t);
        const trade = this.master.program.column(0, 0, 0, terms);
        ranges[bus].push([this.extreme(trade, bus, t, -1), this.extreme(trade, bus, t, 1)]);
        yield;
      }
    }
    return ranges;
  }

  /** Push one price as far as it stays optimal, by a trader who buys or sells 1 MW at any price. */
  private extreme(trade: number, bus: number, t: number, direction: 1 | -1): number {
    const { program, system } = this.master;
    const known = this.settlement.prices;
    const far = direction * 1e4 * Math.max(100, ...known.flat().map(Math.abs));
    program.changeCost(trade, far);
    program.changeBounds(trade, Math.min(-direction, 0), Math.max(-direction, 0));
    program.solveFeasible();
    if (!agree(system.prices().bus[bus][t], known[bus][t])) this.generateRuns(() => this.value);
    const price = system.prices().bus[bus][t];
    program.changeBounds(trade, 0, 0);
    return agree(price, far) ? direction * Infinity : price;
  }

  dispose(): void {
    this.master.program.dispose();
  }
}
