/** The order in which a few buses stand on a ring. */

import { between, sum } from "../arrays";

function* orders(rest: number[]): Generator<number[]> {
  if (rest.length === 0) yield [];
  for (const first of rest) {
    for (const order of orders(rest.filter((bus) => bus !== first))) yield [first, ...order];
  }
}

/** The one with the shortest lines, which seldom cross. `ends` holds each line's two buses. */
export function ringOrder(count: number, ends: number[][]): number[] {
  let best = { order: [0], length: Infinity };
  for (const others of orders(between(1, count))) {
    const order = [0, ...others];
    const steps = ends.map(([from, to]) => Math.abs(order.indexOf(from) - order.indexOf(to)));
    const length = sum(steps.map((step) => Math.min(step, count - step)));
    if (length < best.length) best = { order, length };
  }
  return best.order;
}
