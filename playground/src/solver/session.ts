/** One market in the worker: solved once, then settled at any prices and searched for ranges. */

import type { Highs } from "highs";
import type { Commitment } from "../model/commitment";
import type { Market } from "../model/market";
import { agree, Pricing } from "../model/pricing";
import { type Schedule, settle, withLinePrices } from "../model/settlement";
import type { Job, Ranges, Solution } from "./messages";

export class Session {
  private readonly highs: Highs;
  private readonly market: Market;
  private readonly schedule: Schedule;
  private readonly lmp: Pricing;
  private readonly convhp: Pricing;

  constructor(highs: Highs, market: Market, commitment: Commitment) {
    this.highs = highs;
    this.market = market;
    [this.lmp, this.schedule] = Pricing.marginal(highs, market, commitment.runs);
    if (!agree(this.schedule.cost, commitment.cost)) {
      throw new Error("the schedule's cost misses its bound");
    }
    this.convhp = Pricing.convexHull(highs, market, this.schedule);
  }

  solution(own: Job["own"]): Solution {
    const { highs, market, schedule } = this;
    const lmp = this.lmp.settlement;
    const solution = {
      schedule,
      hullValue: this.convhp.value,
      lmp,
      convhp: this.convhp.settlement,
    };
    if (own === undefined) return solution;
    if (own === "lmp") return { ...solution, own: lmp };
    return { ...solution, own: settle(market, schedule, withLinePrices(highs, market, own)) };
  }

  *ranges(): Generator<void, Ranges> {
    const lmp = yield* this.lmp.ranges();
    const convhp = yield* this.convhp.ranges();
    return { lmp, convhp };
  }

  dispose(): void {
    this.lmp.dispose();
    this.convhp.dispose();
  }
}
