/** A linear or mixed-integer program in HiGHS, which may grow between solves. */

import type { Highs, Model, OptionValue, SparseMatrix } from "highs";

/** A row's or a column's number, and its coefficient. */
export type Term = [index: number, value: number];

interface Bounds {
  lower: number;
  upper: number;
}

interface Row extends Bounds {
  terms: Term[];
}

interface Column extends Row {
  cost: number;
}

const EXACT = { presolve: "on", mip_rel_gap: 0, mip_abs_gap: 0, mip_feasibility_tolerance: 1e-9 };

export class Program {
  /** Of the last solve. */
  objective = Number.NaN;
  values: Float64Array = new Float64Array();
  duals: Float64Array = new Float64Array();

  private readonly highs: Highs;
  private readonly model: Model;
  private readonly columns: Column[] = [];
  private readonly rows: Row[] = [];

  constructor(highs: Highs) {
    this.highs = highs;
    this.model = highs.createModel();
    this.model.options.set({ output_flag: false, presolve: "off" });
  }

  /** Add a column with terms in earlier rows, and return its number. */
  column(cost: number, lower: number, upper: number, terms: Term[] = []): number {
    return this.columns.push({ cost, lower, upper, terms }) - 1;
  }

  /** Add a row with terms in earlier columns, and return its number. */
  row(lower: number, upper: number, terms: Term[] = []): number {
    return this.rows.push({ lower, upper, terms }) - 1;
  }

  atMost(upper: number, terms: Term[]): number {
    return this.row(-Infinity, upper, terms);
  }

  changeCost(column: number, cost: number): void {
    this.passNewParts();
    this.model.changeColCost(column, cost);
  }

  changeBounds(column: number, lower: number, upper: number): void {
    this.passNewParts();
    this.model.changeColBounds(column, lower, upper);
  }

  /** From now on, HiGHS solves it as a mixed-integer program, to a gap of 0. */
  requireWhole(columns: number[], options: Record<string, OptionValue> = {}): void {
    this.passNewParts();
    this.model.options.set({ ...EXACT, ...options });
    for (const column of columns) {
      this.model.changeColIntegrality(column, this.highs.constants.variableType.integer);
    }
  }

  /** Minimise, and return whether the program is feasible. */
  solve(): boolean {
    this.passNewParts();
    const { modelStatus } = this.model.run();
    const { optimal, infeasible } = this.highs.constants.modelStatus;
    if (modelStatus === infeasible) return false;
    if (modelStatus !== optimal) throw new Error(`HiGHS ended with status ${modelStatus}`);
    const solution = this.model.getSolution();
    this.objective = this.model.getObjectiveValue();
    this.values = solution.colValue;
    this.duals = solution.rowDual;
    return true;
  }

  solveFeasible(): void {
    if (!this.solve()) throw new Error("HiGHS lost a solution that it had found");
  }

  /**
   * Move the optimum to the origin, and drop every bound that does not bind there. The duals that
   * are feasible for what remains are exactly those that were optimal.
   */
  keepWhatBinds(): void {
    const { colValue, rowValue } = this.model.getSolution();
    for (const [j, column] of this.columns.entries()) {
      this.model.changeColBounds(j, ...binding(column, colValue[j]));
    }
    for (const [i, row] of this.rows.entries()) {
      this.model.changeRowBounds(i, ...binding(row, rowValue[i]));
    }
  }

  dispose(): void {
    this.model.dispose();
  }

  private passNewParts(): void {
    const { numCols, numRows } = this.model.getDimensions();
    const rows = this.rows.slice(numRows);
    const columns = this.columns.slice(numCols);
    if (rows.length + columns.length === 0) return;
    // A new column's term in a new row goes in with that row.
    for (const [k, column] of columns.entries()) {
      for (const [i, value] of column.terms) rows[i - numRows]?.terms.push([numCols + k, value]);
      column.terms = column.terms.filter(([i]) => i < numRows);
    }
    this.model.addCols({
      ...boundsOf(columns),
      cost: Float64Array.from(columns, (column) => column.cost),
      matrix: { format: "csc", numRows, numCols: columns.length, ...sparse(columns) },
    });
    this.model.addRows({
      ...boundsOf(rows),
      matrix: {
        format: "csr",
        numRows: rows.length,
        numCols: this.columns.length,
        ...sparse(rows),
      },
    });
  }
}

function binding({ lower, upper }: Bounds, value: number): [number, number] {
  const reach = 1e-9 * Math.max(1, Math.abs(value));
  return [value - lower < reach ? 0 : -Infinity, upper - value < reach ? 0 : Infinity];
}

function boundsOf(parts: Bounds[]): { lower: Float64Array; upper: Float64Array } {
  return {
    lower: Float64Array.from(parts, (part) => part.lower),
    upper: Float64Array.from(parts, (part) => part.upper),
  };
}

function sparse(parts: Row[]): Pick<SparseMatrix, "starts" | "indices" | "values"> {
  const starts = [0];
  const terms: Term[] = [];
  for (const part of parts) {
    terms.push(...part.terms.filter(([, value]) => Math.abs(value) > 1e-12));
    starts.push(terms.length);
  }
  return {
    starts: Int32Array.from(starts),
    indices: Int32Array.from(terms, ([index]) => index),
    values: Float64Array.from(terms, ([, value]) => value),
  };
}
