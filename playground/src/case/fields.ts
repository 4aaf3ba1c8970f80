/** The columns that the page can model: one table, from which the forms, checks and files follow. */

export interface Field {
  label: string;
  unit: string;
  /** What an empty cell means, in words and as a number. Without them, a value is required. */
  empty?: [text: string, value: number];
  least: number;
  most: number;
  whole?: boolean;
}

// Beyond these sizes, the solver's tolerances could hide whole MW or dollars.
const MOST_MW = 100_000;
const MOST_PRICE = 100_000;
const MOST_MONEY = 10_000_000;
export const LEAST_MW = 0.001;

const ZERO: Field["empty"] = ["0", 0];
const POWER = { unit: "MW", least: 0, most: MOST_MW };
const LIMIT: Omit<Field, "label"> = { ...POWER, empty: ["no limit", Infinity] };
const MONEY = { unit: "$", empty: ZERO, least: -MOST_MONEY, most: MOST_MONEY };
const HOURS = { unit: "h", least: 0, most: 1_000_000, whole: true };

export const PRICE: Field = { label: "Price", unit: "$/MWh", least: -MOST_PRICE, most: MOST_PRICE };
export const LOAD: Field = { label: "Load", ...POWER, least: -MOST_MW };

export const UNIT_FIELDS = {
  p_min: { label: "Minimum", ...POWER, empty: ZERO },
  p_max: { label: "Maximum", ...POWER },
  marginal_cost: { ...PRICE, label: "Marginal cost", empty: ZERO },
  startup_cost: { label: "Start-up cost", ...MONEY },
  no_load_cost: { label: "No-load cost", ...MONEY, unit: "$/h" },
  shutdown_cost: { label: "Shut-down cost", ...MONEY },
  min_up: { label: "Minimum up time", ...HOURS, empty: ["1", 1] },
  min_down: { label: "Minimum down time", ...HOURS, empty: ["1", 1] },
  ramp_up: { label: "Ramp up", ...LIMIT, unit: "MW/h" },
  ramp_down: { label: "Ramp down", ...LIMIT, unit: "MW/h" },
  startup_ramp: { label: "Start-up ramp", ...LIMIT },
  shutdown_ramp: { label: "Shut-down ramp", ...LIMIT },
  initial_periods: {
    label: "On (+) or off (−) for",
    ...HOURS,
    least: -HOURS.most,
    empty: ["long off", -Infinity],
  },
  initial_output: { label: "Initial output", ...POWER, empty: ["unknown", Number.NaN] },
} satisfies Record<string, Field>;

export const LINE_FIELDS = {
  limit: { label: "Limit", ...LIMIT },
  reactance: { label: "Reactance", unit: "p.u.", least: 0.0001, most: 1000 },
  flow_min: { label: "Least flow", ...POWER, least: -MOST_MW, empty: ["−limit", Number.NaN] },
  flow_max: { label: "Most flow", ...POWER, least: -MOST_MW, empty: ["limit", Number.NaN] },
} satisfies Record<string, Field>;

export type UnitColumn = keyof typeof UNIT_FIELDS;
export type LineColumn = keyof typeof LINE_FIELDS;
export const UNIT_COLUMNS = Object.keys(UNIT_FIELDS) as UnitColumn[];
export const LINE_COLUMNS = Object.keys(LINE_FIELDS) as LineColumn[];

/** The columns of profiles.csv. */
export const HOURLY_NUMBERS = [
  "p_max",
  "p_min",
  "marginal_cost",
  "startup_cost",
  "no_load_cost",
  "shutdown_cost",
] as const;
export const HOURLY_COLUMNS = [...HOURLY_NUMBERS, "status"] as const;
export type HourlyColumn = (typeof HOURLY_COLUMNS)[number];

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** NaN for anything but a plain decimal number. */
export function decimal(text: string): number {
  const plain = text.trim().replace("−", "-");
  return DECIMAL.test(plain) ? Number(plain) : Number.NaN;
}

/** The cell's number, or else what is wrong with it. */
export function parse(text: string, field: Field): number | string {
  if (text.trim() === "") return field.empty ? field.empty[1] : "needs a number";
  if (field.empty?.[1] === Infinity && /^\s*inf(inity)?\s*$/i.test(text)) return Infinity;
  const value = decimal(text);
  if (Number.isNaN(value)) {
    return text.includes(",") ? "must have no comma: write 1500, or 1.5" : "must be a number";
  }
  const limit = (mark: number) => `${mark.toLocaleString("en", { maximumFractionDigits: 4 })}`;
  if (value < field.least) return `must be at least ${limit(field.least)} on this page`;
  if (value > field.most) return `must be at most ${limit(field.most)} on this page`;
  if (field.whole && !Number.isInteger(value)) return "must be a whole number";
  if (field.unit.startsWith("MW") && value !== 0 && Math.abs(value) < LEAST_MW) {
    return `must be 0, or at least ${LEAST_MW} in size`;
  }
  return value;
}
