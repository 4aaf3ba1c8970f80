/**
 * The extended LP over runs. Each unit sends one unit of flow from its first hour to its last,
 * along arcs that wait an hour, or make a run and the rest after it. With every run this is the
 * convex hull. With the schedule's runs alone, at a flow of 1, it is the dispatch of (A14).
 */

import type { Highs } from "highs";
import { between, upTo } from "../arrays";
import type { Market, Unit } from "./market";
import { Program, type Term } from "./program";
import { fixedCost, mayWait, mostOutput, type Run, readyAfter } from "./runs";
import { SystemRows } from "./system";

export class Master {
  readonly program: Program;
  readonly system: SystemRows;

  private readonly market: Market;
  private readonly fixed: boolean;
  /** By unit and hour: the row that conserves the flow. */
  private readonly nodes: number[][];
  /** By unit, then by a run's key: the columns of its outputs. */
  private readonly outputs: Map<string, number[]>[];

  constructor(highs: Highs, market: Market, runs: Run[][], fixed: boolean) {
    this.market = market;
    this.fixed = fixed;
    this.program = new Program(highs);
    this.system = new SystemRows(market, this.program);
    const sent = upTo(market.hours).map((t) => Number(t === 0));
    this.nodes = market.units.map(() => sent.map((flow) => this.program.row(flow, flow)));
    this.outputs = market.units.map(() => new Map());
    for (const [i, unit] of market.units.entries()) {
      for (const t of upTo(market.hours).filter((t) => mayWait(unit, t))) {
        this.program.column(0, 0, Infinity, this.arc(i, t, t + 1));
      }
    }
    this.addRuns(runs);
  }

  /** Add each unit's runs, and return whether any was new. */
  addRuns(runs: Run[][]): boolean {
    let grown = false;
    for (const [i, own] of runs.entries()) {
      for (const run of own.filter((run) => !this.outputs[i].has(keyOf(run)))) {
        this.outputs[i].set(keyOf(run), this.addRun(i, run));
        grown = true;
      }
    }
    return grown;
  }

  /** MW by hour, if unit i makes these runs. */
  outputOf(i: number, runs: Run[]): number[] {
    const output = upTo(this.market.hours).map(() => 0);
    for (const run of runs) {
      for (const [k, j] of this.outputs[i].get(keyOf(run))?.entries() ?? []) {
        output[run.first + k] = this.program.values[j];
      }
    }
    return output;
  }

  private arc(i: number, from: number, to: number): Term[] {
    const leaves: Term = [this.nodes[i][from], 1];
    return to < this.market.hours ? [leaves, [this.nodes[i][to], -1]] : [leaves];
  }

  /** A run's limits shrink with its share of the flow. */
  private addRun(i: number, run: Run): number[] {
    const { program } = this;
    const unit = this.market.units[i];
    const arc = this.arc(i, run.first, readyAfter(unit, run));
    const [least, most] = this.fixed ? [1, 1] : [0, Infinity];
    const share = program.column(fixedCost(unit, run), least, most, arc);
    const outputs: number[] = [];
    for (const t of between(run.first, run.end)) {
      const terms = this.system.injection(unit.bus, t);
      const output = program.column(unit.marginalCost[t], 0, Infinity, terms);
      const previous = outputs.at(-1);
      for (const [terms, limit] of limitsOf(unit, run, t, output, previous)) {
        program.atMost(0, [...terms, [share, -limit]]);
      }
      outputs.push(output);
    }
    return outputs;
  }
}

/** (B9)-(B12) in one hour of a run, as terms and their upper limit. Those that cannot bind are left out. */
function* limitsOf(
  unit: Unit,
  run: Run,
  t: number,
  output: number,
  previous?: number,
): Generator<[Term[], number]> {
  const rise = (from: number, to: number): Term[] => [
    [to, 1],
    [from, -1],
  ];
  yield [[[output, 1]], mostOutput(unit, run, t)];
  if (unit.pMin[t] > 0) yield [[[output, -1]], -unit.pMin[t]];
  if (previous === undefined) return;
  if (unit.rampUp < unit.pMax[t] - unit.pMin[t - 1]) yield [rise(previous, output), unit.rampUp];
  if (unit.rampDown < unit.pMax[t - 1] - unit.pMin[t]) {
    yield [rise(output, previous), unit.rampDown];
  }
}

function keyOf(run: Run): string {
  return `${run.first}-${run.end}`;
}
