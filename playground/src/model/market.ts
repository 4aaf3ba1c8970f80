/** A checked market, as numbers alone. Buses, units and hours are counted from 0. */

/** The constants of (B8)-(B17). Each array is by hour. */
export interface Unit {
  bus: number;
  /** In the first hour, these also hold the ramps from the initial output. */
  pMin: number[];
  pMax: number[];
  marginalCost: number[];
  noLoadCost: number[];
  startupCost: number[];
  shutdownCost: number[];
  /** Each ramp is finite: no limit is a number too wide to bind. */
  rampUp: number;
  rampDown: number;
  startupRamp: number;
  shutdownRamp: number;
  minUp: number;
  minDown: number;
  wasOn: boolean;
  /** What its initial state, its outages and its duty to run allow. */
  mayBeOn: boolean[];
  mayBeOff: boolean[];
}

export interface Line {
  from: number;
  to: number;
  reactance: number;
  flowMin: number;
  flowMax: number;
}

export interface Market {
  hours: number;
  units: Unit[];
  lines: Line[];
  /** MW by bus and hour. */
  demand: number[][];
}

/** $/MWh by bus and hour. */
export type BusPrices = number[][];
