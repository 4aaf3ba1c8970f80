/** For one hour and one bus: the least cost of each load, and its convex hull. */

import { sum } from "../arrays";
import { type Corner, type Curve, lowerHull, slope } from "./convex";
import type { Unit } from "./market";
import { fixedCost, mostOutput } from "./runs";

/** A straight part of a cost curve. It may be a single point. */
export interface Piece {
  from: number;
  to: number;
  /** The cost of an output is `intercept + slope * output`. */
  intercept: number;
  slope: number;
}

/** Units of fixed size double the pieces, each. More than these would not be legible. */
const MOST_PIECES = 300;

/** What a unit can do: be off, be on, or either. */
function choicesOf(unit: Unit): Piece[] {
  const choices: Piece[] = [];
  if (unit.mayBeOff[0]) {
    choices.push({ from: 0, to: 0, intercept: unit.wasOn ? unit.shutdownCost[0] : 0, slope: 0 });
  }
  const run = { first: 0, end: 1 };
  const from = unit.pMin[0];
  const to = mostOutput(unit, run, 0);
  if (unit.mayBeOn[0] && from <= to) {
    choices.push({ from, to, intercept: fixedCost(unit, run), slope: unit.marginalCost[0] });
  }
  return choices;
}

export function endsOf(piece: Piece): Corner[] {
  return [piece.from, piece.to].map((mw) => ({ mw, cost: piece.intercept + piece.slope * mw }));
}

/** The convex hull of a unit's cost. At any price, one of its corners is a best response. */
export function unitHull(unit: Unit): Curve {
  return lowerHull(choicesOf(unit).flatMap(endsOf));
}

/** The units' hulls in merit order. It is empty if some unit has no choice at all. */
export function marketHull(units: Unit[]): Curve {
  const hulls = units.map(unitHull);
  if (hulls.some((hull) => hull.length === 0)) return [];
  const edges = hulls.flatMap((hull) =>
    hull.slice(1).map((end, k) => ({ width: end.mw - hull[k].mw, price: slope(hull[k], end) })),
  );
  let mw = sum(hulls.map((hull) => hull[0].mw));
  let cost = sum(hulls.map((hull) => hull[0].cost));
  const curve = [{ mw, cost }];
  for (const { width, price } of edges.sort((a, b) => a.price - b.price)) {
    mw += width;
    cost += width * price;
    curve.push({ mw, cost });
  }
  return curve;
}

/** Undefined if it has too many pieces. */
export function costCurve(units: Unit[]): Piece[] | undefined {
  let pieces: Piece[] = [{ from: 0, to: 0, intercept: 0, slope: 0 }];
  for (const unit of units) {
    const choices = choicesOf(unit);
    const sums = pieces.flatMap((piece) => choices.flatMap((choice) => together(piece, choice)));
    pieces = sums.flatMap((_, k) => lowestParts(sums, k));
    if (pieces.length > MOST_PIECES) return undefined;
  }
  return pieces;
}

/** Two pieces share a load: the one with the lesser slope is filled first. */
function together(a: Piece, b: Piece): Piece[] {
  const [cheap, dear] = a.slope <= b.slope ? [a, b] : [b, a];
  const first = shifted(cheap, endsOf(dear)[0]);
  const second = shifted(dear, endsOf(cheap)[1]);
  const wide = [first, second].filter((piece) => piece.to > piece.from);
  return wide.length > 0 ? wide : [first];
}

function shifted(piece: Piece, by: Corner): Piece {
  const intercept = piece.intercept + by.cost - piece.slope * by.mw;
  return { from: piece.from + by.mw, to: piece.to + by.mw, intercept, slope: piece.slope };
}

/** The parts of piece k that no other lies below. Of two that are level, the earlier is kept. */
function lowestParts(pieces: Piece[], k: number): Piece[] {
  const piece = pieces[k];
  const isPoint = piece.from === piece.to;
  let parts = [piece];
  for (const [j, other] of pieces.entries()) {
    const [from, to] = whereBelow(other, piece, j < k ? 1e-7 : -1e-7);
    if (from > to || (from === to && !isPoint)) continue;
    parts = parts
      .flatMap((part) => [
        { ...part, to: Math.min(part.to, from) },
        { ...part, from: Math.max(part.from, to) },
      ])
      .filter((part) => part.to - part.from > 1e-6);
    if (parts.length === 0) break;
  }
  return parts;
}

/** The outputs at which both are defined, and `other` exceeds `piece` by at most `margin`. */
function whereBelow(other: Piece, piece: Piece, margin: number): [number, number] {
  const from = Math.max(other.from, piece.from);
  const to = Math.min(other.to, piece.to);
  const room = margin + piece.intercept - other.intercept;
  const steeper = other.slope - piece.slope;
  if (steeper > 0) return [from, Math.min(to, room / steeper)];
  if (steeper < 0) return [Math.max(from, room / steeper), to];
  return room >= 0 ? [from, to] : [Infinity, -Infinity];
}
