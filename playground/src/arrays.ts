/** Small helpers for arrays of numbers. */

/** The whole numbers from `first` up to, but without, `end`. */
export function between(first: number, end: number): number[] {
  return Array.from({ length: Math.max(end - first, 0) }, (_, k) => first + k);
}

export function upTo(count: number): number[] {
  return between(0, count);
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function dot(a: number[], b: number[]): number {
  return sum(a.map((value, k) => value * b[k]));
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function column(rows: number[][], index: number): number[] {
  return rows.map((row) => row[index]);
}

export function indexOfLargest(values: number[]): number {
  return values.indexOf(Math.max(...values));
}
