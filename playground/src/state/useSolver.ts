/** Keep the worker on the latest job, and hold its answers. */

import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Draft } from "../case/draft";
import type { Market } from "../model/market";
import { Solver } from "../solver/client";
import type { Engine, Job, Outcome, Ranges, Solution } from "../solver/messages";

export interface Work extends Job {
  draft: Draft;
}

/** A solution, with the market that it belongs to. */
export interface Result extends Solution {
  draft: Draft;
  market: Market;
  /** Undefined while they are being searched for. */
  ranges?: Ranges | "unknown";
}

export type Ending = Outcome | { kind: "stopped" };

interface State {
  /** The last job that ended, and how. */
  last?: { work: Work; ending: Ending };
  /** The last market that was solved. It stays in view, greyed, until there is another. */
  result?: Result;
}

function finished(state: State, work: Work, ending: Ending): State {
  if (ending.kind !== "solved") return { ...state, last: { work, ending } };
  const { draft, market } = work;
  const same = JSON.stringify(market) === JSON.stringify(state.result?.market);
  const ranges = same ? state.result?.ranges : undefined;
  return { last: { work, ending }, result: { ...ending.solution, draft, market, ranges } };
}

export function useSolver(engine: Engine, work: Work | undefined) {
  const [state, setState] = useState<State>({});
  const solver = useMemo(
    () =>
      new Solver<Work>(engine, {
        finished: (work, outcome) => setState((state) => finished(state, work, outcome)),
        ranged: (ranges) =>
          setState((state) => ({ ...state, result: state.result && { ...state.result, ranges } })),
      }),
    [engine],
  );

  useLayoutEffect(() => {
    if (work) solver.submit(work);
  }, [work]);

  const stop = () => {
    solver.stop();
    if (work) setState((state) => finished(state, work, { kind: "stopped" }));
  };
  const retry = () => {
    setState(({ result }) => ({ result }));
    if (work) solver.submit(work);
  };

  /** Undefined until the present job has ended. */
  const ending = work && state.last?.work === work ? state.last.ending : undefined;
  return { result: state.result, ending, stop, retry };
}
