/** The prices that the reader sets. They start at the LMP, and again whenever the network changes. */

import { useState } from "preact/hooks";
import { clamp } from "../arrays";
import { PRICE } from "../case/fields";
import type { BusPrices, Market } from "../model/market";
import { priceShift } from "../model/network";
import type { Job } from "../solver/messages";

export interface OwnPrices {
  on: boolean;
  wanted: Job["own"];
  turn(on: boolean): void;
  setAll(prices: BusPrices): void;
  /** Change one price of `from`, and those that the network ties to it. */
  set(from: BusPrices, bus: number, t: number, price: number): void;
}

/** What decides which prices are of the form (B24). */
function shapeOf(market: Market | undefined): string {
  const lines = market?.lines.map((line) => ({
    ...line,
    flowMin: Number.isFinite(line.flowMin),
    flowMax: Number.isFinite(line.flowMax),
  }));
  return JSON.stringify([market?.hours, market?.demand.length, lines]);
}

/** `opened` counts the markets that were opened, each of which starts afresh. */
export function useOwnPrices(market: Market | undefined, opened: number): OwnPrices {
  const [onFor, setOnFor] = useState<number>();
  const on = onFor === opened;
  const turn = (wanted: boolean) => setOnFor(wanted ? opened : undefined);
  const [chosen, choose] = useState<{ shape: string; prices: BusPrices }>();
  const shape = `${opened} ${shapeOf(market)}`;
  const prices = chosen?.shape === shape ? chosen.prices : "lmp";
  const setAll = (prices: BusPrices) => choose({ shape, prices });

  const set = (from: BusPrices, bus: number, t: number, price: number) => {
    if (!market) return;
    const rise = clamp(price, PRICE.least, PRICE.most) - from[bus][t];
    const shift = priceShift(market, bus);
    setAll(from.map((hourly, n) => hourly.with(t, hourly[t] + rise * shift[n])));
  };
  return { on, wanted: on ? prices : undefined, turn, setAll, set };
}
