/** Numbers as the reader sees them. */

const formats = new Map<number, Intl.NumberFormat>();

/** With at most so many decimals, a true minus sign, and no negative zero. */
export function amount(value: number, decimals = 2): string {
  const format =
    formats.get(decimals) ??
    new Intl.NumberFormat("en", { maximumFractionDigits: decimals, signDisplay: "negative" });
  formats.set(decimals, format);
  return format.format(value).replace("-", "−");
}

/** Cents matter only in small sums. */
export function money(value: number): string {
  return amount(value, Math.abs(value) < 100 ? 2 : 0);
}

export function dollars(value: number): string {
  return `${money(value)}\u00a0$`;
}

/** Whether a sum is more than round-off. */
export function matters(sum: number): boolean {
  return sum >= 0.005;
}

export function listed(words: string[]): string {
  return new Intl.ListFormat("en-GB").format(words);
}
