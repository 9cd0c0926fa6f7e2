export type Target = { atLeast: number } | { atMost: number };

const format = (value: number): string => value.toLocaleString('en-US', { maximumSignificantDigits: 4 });

function verdict(value: number, target: Target): string {
  const met = 'atLeast' in target ? value >= target.atLeast : value <= target.atMost;
  const bound = 'atLeast' in target ? `≥ ${format(target.atLeast)}` : `≤ ${format(target.atMost)}`;
  return `  (target ${bound}: ${met ? 'met' : 'MISSED'})`;
}

/** Prints one measured figure, and whether it meets its target if it has one. */
export function report(name: string, value: number, unit: string, target?: Target): void {
  console.log(
    `${name.padEnd(62)} ${format(value).padStart(10)} ${unit}${target ? verdict(value, target) : ''}`,
  );
}

export function reportSkipped(name: string, reason: string): void {
  console.log(`${name.padEnd(62)} skipped: ${reason}`);
}

export function percentile(values: readonly number[], fraction: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(fraction * sorted.length))];
}

export const median = (values: readonly number[]): number => percentile(values, 0.5);
