/** Convex piecewise-linear functions of output, as their corners from left to right. */

export interface Corner {
  mw: number;
  cost: number;
}

export type Curve = Corner[];

/** MW by which round-off may make two limits miss each other. */
export const ROUND_OFF = 1e-9;

export function costAt(curve: Curve, mw: number): number {
  const next = curve.findIndex((corner) => corner.mw >= mw);
  if (next <= 0) return curve[next === 0 ? 0 : curve.length - 1].cost;
  const left = curve[next - 1];
  return left.cost + (mw - left.mw) * slope(left, curve[next]);
}

export function slope(left: Corner, right: Corner): number {
  return (right.cost - left.cost) / (right.mw - left.mw);
}

export function cheapest(curve: Curve): Corner {
  return curve.reduce((best, corner) => (corner.cost < best.cost ? corner : best));
}

/** The least cost of reaching each output an hour later. */
export function ramped(curve: Curve, down: number, up: number): Curve {
  const lowest = curve.indexOf(cheapest(curve));
  const falling = curve.slice(0, lowest + 1).map(({ mw, cost }) => ({ mw: mw - down, cost }));
  const rising = curve.slice(lowest).map(({ mw, cost }) => ({ mw: mw + up, cost }));
  return [...falling, ...rising];
}

/** The part between two outputs, which is empty if there is none. */
export function clipped(curve: Curve, low: number, high: number): Curve {
  const from = Math.max(low, curve[0].mw);
  const to = Math.min(high, curve[curve.length - 1].mw);
  if (from > to + ROUND_OFF) return [];
  const first = { mw: from, cost: costAt(curve, from) };
  if (from >= to) return [first];
  const inner = curve.filter(({ mw }) => from < mw && mw < to);
  return [first, ...inner, { mw: to, cost: costAt(curve, to) }];
}

export function tilted(curve: Curve, costPerMw: number): Curve {
  return curve.map(({ mw, cost }) => ({ mw, cost: cost + costPerMw * mw }));
}

/** The greatest convex function below some points. */
export function lowerHull(points: Corner[]): Curve {
  const hull: Curve = [];
  for (const point of points.toSorted((a, b) => a.mw - b.mw || a.cost - b.cost)) {
    if (point.mw === hull.at(-1)?.mw) continue;
    while (hull.length > 1) {
      const [before, last] = hull.slice(-2);
      if (slope(before, last) < slope(last, point)) break;
      hull.pop();
    }
    hull.push(point);
  }
  return hull;
}
