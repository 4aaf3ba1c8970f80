/** What the figures show, and what the reader can do with them. */

import { createContext } from "preact";
import { useContext, useRef } from "preact/hooks";
import type { Draft } from "../case/draft";
import type { BusPrices, Market } from "../model/market";
import { agree, type Range } from "../model/pricing";
import type { Settlement } from "../model/settlement";
import type { Result } from "./useSolver";

export const RULE_NAMES = { lmp: "LMP", convhp: "ConvHP", own: "Yours" };
export type RuleKey = keyof typeof RULE_NAMES;

export interface Rule extends Settlement {
  key: RuleKey;
  name: string;
  ranges?: Range[][];
}

/** The unit, the bus and the hour that the reader has picked. */
export interface Focus {
  unit: number;
  bus: number;
  hour: number;
}

export interface Scene {
  /** The last draft that passed its checks, and its market. Handles follow these at once. */
  draft: Draft;
  market: Market;
  /** The latest solution, if it is for the same buses and hours. */
  result?: Result;
  rules: Rule[];
  focus: Focus;
  pick(part: Partial<Focus>): void;
  setLoad(bus: number, t: number, mw: number): void;
  /** Defined while the reader sets the prices. */
  own?: { prices: BusPrices; set(bus: number, t: number, price: number): void };
}

export type Solved = Scene & { result: Result };

export function rulesOf(result: Result | undefined, withOwn: boolean): Rule[] {
  const keys: RuleKey[] = withOwn ? ["lmp", "convhp", "own"] : ["lmp", "convhp"];
  const found = result?.ranges === "unknown" ? undefined : result?.ranges;
  return keys.flatMap((key) => {
    const settlement = result?.[key];
    const ranges = key === "own" ? undefined : found?.[key];
    return settlement ? [{ ...settlement, key, name: RULE_NAMES[key], ranges }] : [];
  });
}

export function isWide([low, high]: Range): boolean {
  return !Number.isFinite(high - low) || !agree(low, high, 1e-6);
}

export const Dragging = createContext({ active: false, set: (_: boolean) => {} });

/** An axis keeps its ends while a handle is dragged, or the handle would slip from the pointer. */
export function useSteady<Value>(value: Value): Value {
  const held = useRef(value);
  if (!useContext(Dragging).active) held.current = value;
  return held.current;
}
