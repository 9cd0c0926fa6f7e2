type Numbers = ArrayLike<number>;

export function sum(values: Numbers): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export const mean = (values: Numbers): number => sum(values) / values.length;

export function dot(a: Numbers, b: Numbers): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The first, if several are equal. */
export function indexOfLargest(values: Numbers): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}

export const largest = (values: Numbers): number => values[indexOfLargest(values)];

/** Interpolates in values that are already in ascending order. */
export function quantileOfSorted(sorted: Numbers, fraction: number): number {
  const position = fraction * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

export function quantile(values: Numbers, fraction: number): number {
  return quantileOfSorted(Float64Array.from(values).sort(), fraction);
}

export function logSumExp(values: Numbers): number {
  const peak = largest(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += Math.exp(values[i] - peak);
  return peak + Math.log(total);
}

export function softmax(scores: Numbers, sharpness = 1): number[] {
  const scaled = Array.from(scores, (score) => score * sharpness);
  const total = logSumExp(scaled);
  return scaled.map((score) => Math.exp(score - total));
}

export const indices = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** At most `count` of the items, evenly spaced. */
export function thinned<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  return indices(count).map((index) => items[Math.floor(((index + 0.5) * items.length) / count)]);
}
