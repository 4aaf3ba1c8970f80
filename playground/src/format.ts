/** Numbers as the reader sees them. */

const formats = new Map<number, Intl.NumberFormat>();

const SMALL = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 });

/** With at most so many decimals, unless those would hide it. Round-off shows as 0. */
export function amount(value: number, decimals = 2): string {
  const format =
    formats.get(decimals) ??
    new Intl.NumberFormat("en", { maximumFractionDigits: decimals, signDisplay: "negative" });
  formats.set(decimals, format);
  const hidden = Math.abs(value) >= 1e-5 && Math.abs(value) < 10 ** -decimals;
  return (hidden ? SMALL : format).format(value).replace("-", "−");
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
  return sum >= 1e-4;
}

export function listed(words: string[]): string {
  return new Intl.ListFormat("en-GB").format(words);
}
