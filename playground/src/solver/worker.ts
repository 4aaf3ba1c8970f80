/** The worker. Its first message is HiGHS itself, and each later one is a job. */

import { gunzipSync } from "fflate";
import loadHighs, { type Highs, type InitOptions } from "highs";
import { commit } from "../model/commitment";
import { conflictsOf } from "../model/infeasibility";
import type { Job, Outcome, Ranges, Reply } from "./messages";
import { Session } from "./session";

/** The search for ranges looks this often, in ms, for a new job. */
const SLICE = 5;

let session: Session | undefined;
let solvedMarket = "";

function reply(message: Reply): void {
  postMessage(message);
}

/** HiGHS would fetch its binary, which a page that is opened as a file may not do. */
async function start(base64: string): Promise<Highs> {
  const gzipped = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const module = await WebAssembly.compile(gunzipSync(gzipped).slice());
  const instantiateWasm = (imports: WebAssembly.Imports, done: (it: unknown) => void) => {
    WebAssembly.instantiate(module, imports).then(done);
  };
  return loadHighs({ instantiateWasm } as InitOptions);
}

function work(highs: Highs, { market, own }: Job): Outcome {
  const key = JSON.stringify(market);
  if (!session || key !== solvedMarket) {
    session?.dispose();
    session = undefined;
    const commitment = commit(highs, market);
    if (!commitment) return { kind: "infeasible", conflicts: conflictsOf(highs, market) };
    session = new Session(highs, market, commitment);
    solvedMarket = key;
    setTimeout(findRanges, 0, session, session.ranges());
  }
  return { kind: "solved", solution: session.solution(own) };
}

function findRanges(owner: Session, search: Generator<void, Ranges>): void {
  if (owner !== session) return;
  const deadline = performance.now() + SLICE;
  try {
    let step = search.next();
    while (!step.done && performance.now() < deadline) step = search.next();
    if (step.done) reply({ kind: "ranges", ranges: step.value });
    else setTimeout(findRanges, 0, owner, search);
  } catch {
    reply({ kind: "ranges", ranges: "unknown" });
  }
}

function fail(error: unknown): void {
  reply({ kind: "failed", reason: error instanceof Error ? error.message : String(error) });
}

self.onmessage = (first: MessageEvent<string>) => {
  start(first.data).then((highs) => {
    self.onmessage = (next: MessageEvent<Job>) => {
      try {
        reply(work(highs, next.data));
      } catch (error) {
        fail(error);
      }
    };
    reply({ kind: "ready" });
  }, fail);
};
