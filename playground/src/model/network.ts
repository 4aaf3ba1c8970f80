/** The DC network: its islands, and the PTDF matrix H of (B6) and (B7). */

import { column, dot, upTo } from "../arrays";
import type { Market } from "./market";

export interface Network {
  /** For each bus, the first bus of its island. Without lines, all buses are one island. */
  reference: number[];
  /** The flow on each line when 1 MW enters at each bus and leaves at its reference bus. */
  H: number[][];
}

export function networkOf(market: Market): Network {
  const buses = upTo(market.demand.length);
  const reference = referencesOf(market);
  const laplacian = buses.map(() => buses.map(() => 0));
  for (const { from, to, reactance } of market.lines) {
    laplacian[from][from] += 1 / reactance;
    laplacian[to][to] += 1 / reactance;
    laplacian[from][to] -= 1 / reactance;
    laplacian[to][from] -= 1 / reactance;
  }
  const others = buses.filter((bus) => reference[bus] !== bus && market.lines.length > 0);
  const inverse = invert(others.map((m) => others.map((n) => laplacian[m][n])));
  const angle = (at: number, injected: number) =>
    inverse[others.indexOf(at)]?.[others.indexOf(injected)] ?? 0;
  const H = market.lines.map((line) =>
    buses.map((bus) => (angle(line.from, bus) - angle(line.to, bus)) / line.reactance),
  );
  return { reference, H };
}

function referencesOf(market: Market): number[] {
  if (market.lines.length === 0) return market.demand.map(() => 0);
  let reference = upTo(market.demand.length);
  for (const line of market.lines) {
    const ends = [reference[line.from], reference[line.to]];
    reference = reference.map((bus) => (ends.includes(bus) ? Math.min(...ends) : bus));
  }
  return reference;
}

/** Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting. */
function invert(matrix: number[][]): number[][] {
  const order = upTo(matrix.length);
  let rows = matrix.map((row, m) => [...row, ...order.map((n) => Number(m === n))]);
  for (const k of order) {
    const pivot = rows[k].map((value) => value / rows[k][k]);
    rows = rows.map((row, m) => (m === k ? pivot : row.map((x, n) => x - row[k] * pivot[n])));
  }
  return rows.map((row) => row.slice(matrix.length));
}

/** MW by line and hour, from MW by unit and hour. */
export function flowsOf(market: Market, output: number[][]): number[][] {
  const injected = market.demand.map((load) => load.map((mw) => -mw));
  for (const [i, unit] of market.units.entries()) {
    for (const t of upTo(market.hours)) injected[unit.bus][t] += output[i][t];
  }
  const { H } = networkOf(market);
  return H.map((factors) => upTo(market.hours).map((t) => dot(factors, column(injected, t))));
}

/**
 * The least change in all the prices that raises one bus's by 1 and keeps them of the form (B24).
 * A line without limits can carry no price, so it ties its buses' prices together.
 */
export function priceShift(market: Market, bus: number): number[] {
  const { reference, H } = networkOf(market);
  const islands = [...new Set(reference)].map((first) => reference.map((r) => Number(r === first)));
  const limited = H.filter((_, l) =>
    Number.isFinite(market.lines[l].flowMax - market.lines[l].flowMin),
  );
  const basis = orthonormal([...islands, ...limited]);
  const projection = reference.map((_, n) => dot(column(basis, bus), column(basis, n)));
  return projection.map((share) => share / projection[bus]);
}

/** Gram-Schmidt, which leaves out each vector that depends on those before it. */
function orthonormal(vectors: number[][]): number[][] {
  const basis: number[][] = [];
  for (let rest of vectors) {
    for (const known of basis) {
      const along = dot(rest, known);
      rest = rest.map((value, n) => value - along * known[n]);
    }
    const length = Math.hypot(...rest);
    if (length > 1e-7) basis.push(rest.map((value) => value / length));
  }
  return basis;
}
