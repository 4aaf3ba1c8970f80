/** What the page and the worker say to each other. */

import type { Conflict } from "../model/infeasibility";
import type { BusPrices, Market } from "../model/market";
import type { Range } from "../model/pricing";
import type { Schedule, Settlement } from "../model/settlement";

export interface Job {
  market: Market;
  /** The reader's prices, or the rule whose prices they start from. */
  own?: BusPrices | "lmp";
}

export interface Solution {
  schedule: Schedule;
  hullValue: number;
  lmp: Settlement;
  convhp: Settlement;
  own?: Settlement;
}

/** By bus and hour. */
export interface Ranges {
  lmp: Range[][];
  convhp: Range[][];
}

/** Each job gets one. */
export type Outcome =
  | { kind: "solved"; solution: Solution }
  | { kind: "infeasible"; conflicts: Conflict[] }
  | { kind: "failed"; reason: string };

/** The ranges follow a market's first outcome, unless another market comes first. */
export type Reply = Outcome | { kind: "ready" } | { kind: "ranges"; ranges: Ranges | "unknown" };

/** HiGHS as gzipped WebAssembly in base64, and the worker's own code. */
export interface Engine {
  wasm: string;
  source: string;
}
