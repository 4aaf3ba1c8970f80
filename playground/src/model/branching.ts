/** Plain branch and bound. On a small market it ends before HiGHS's own has made its first cuts. */

import type { Program } from "./program";

export interface Optimum {
  objective: number;
  values: Float64Array;
}

/** A binary column that the LP may take as a fraction, and how much hangs on it. */
export interface Binary {
  column: number;
  weight: number;
}

/** Depth first. Undefined if the program is infeasible, or needs more than `nodes` LPs. */
export function branchAndBound(
  program: Program,
  binaries: Binary[],
  nodes: number,
): Optimum | undefined {
  let best: Optimum | undefined;
  let solved = 0;
  const search = () => {
    solved += 1;
    if (solved > nodes || !program.solve()) return;
    const { objective, values } = program;
    if (best && objective >= best.objective - 1e-10 * Math.abs(best.objective)) return;
    const column = mostInDoubt(binaries, values);
    if (column === undefined) {
      best = { objective, values };
      return;
    }
    for (const state of [1, 0]) {
      program.changeBounds(column, state, state);
      search();
    }
    program.changeBounds(column, 0, 1);
  };
  search();
  return solved > nodes ? undefined : best;
}

function mostInDoubt(binaries: Binary[], values: Float64Array): number | undefined {
  let chosen: number | undefined;
  let most = 0;
  for (const { column, weight } of binaries) {
    const fraction = Math.min(values[column], 1 - values[column]);
    if (fraction > 1e-10 && fraction * weight > most) {
      chosen = column;
      most = fraction * weight;
    }
  }
  return chosen;
}
