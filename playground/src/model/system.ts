/** (B5)-(B7): the rows that tie the units together, and the prices that their duals give. */

import { column, dot, sum, upTo } from "../arrays";
import type { BusPrices, Market } from "./market";
import { type Network, networkOf } from "./network";
import type { Program, Term } from "./program";

export interface Prices {
  /** (B24), (B25). */
  bus: BusPrices;
  /** By line and hour: above 0 the price of (B6), and below 0 that of (B7). */
  line: number[][];
}

export class SystemRows {
  /** The rows' numbers, by an island's reference bus and hour. */
  readonly balance = new Map<number, number[]>();
  /** By line and hour, for each line that has a limit. */
  readonly flow = new Map<number, number[]>();

  private readonly market: Market;
  private readonly program: Program;
  private readonly network: Network;

  constructor(market: Market, program: Program, network = networkOf(market)) {
    this.market = market;
    this.program = program;
    this.network = network;
    const loads = upTo(market.hours).map((t) => column(market.demand, t));
    for (const island of new Set(network.reference)) {
      const totals = loads.map((load) =>
        sum(load.filter((_, n) => network.reference[n] === island)),
      );
      const rows = totals.map((mw) => program.row(mw, mw));
      this.balance.set(island, rows);
    }
    for (const [l, { flowMin, flowMax }] of market.lines.entries()) {
      if (flowMin === -Infinity && flowMax === Infinity) continue;
      const drawn = loads.map((load) => dot(network.H[l], load));
      const rows = drawn.map((mw) => program.row(flowMin + mw, flowMax + mw));
      this.flow.set(l, rows);
    }
  }

  /** A column of M in (B2): what 1 MW at a bus adds to each row of one hour. */
  injection(bus: number, t: number): Term[] {
    const { reference, H } = this.network;
    const own = [...this.balance].filter(([island]) => island === reference[bus]);
    const balance = own.map(([, rows]): Term => [rows[t], 1]);
    const flows = [...this.flow].map(([l, rows]): Term => [rows[t], H[l][bus]]);
    return [...balance, ...flows];
  }

  /** From the last solve. Round-off can leave a price on a side that has no limit. */
  prices(): Prices {
    const { duals } = this.program;
    const hours = upTo(this.market.hours);
    const line = this.market.lines.map(({ flowMin, flowMax }, l) =>
      hours.map((t) => {
        const row = this.flow.get(l)?.[t];
        const dual = row === undefined ? 0 : duals[row];
        return Number.isFinite(dual > 0 ? flowMin : flowMax) ? dual : 0;
      }),
    );
    const bus = this.market.demand.map((_, n) =>
      hours.map((t) => sum(this.injection(n, t).map(([row, factor]) => duals[row] * factor))),
    );
    return { bus, line };
  }
}
