/** The log-likelihood, per sample, that a rise must gain to be taken for a sharp one. */
const MIN_GAIN = 0.1;
const MARGIN = 16;
const TINY_POWER = 1e-14;

/**
 * The index at which `samples` most likely turn from one power to a higher one, if they clearly do.
 * It works on differences of samples, which keep a click and lose rumble and DC.
 */
export function sharpRise(samples: Float32Array): number | undefined {
  const count = samples.length - 1;
  let total = 0;
  for (let i = 0; i < count; i++) total += (samples[i + 1] - samples[i]) ** 2;
  const cost = (energy: number, length: number): number =>
    length * Math.log(Math.max(0, energy) / length + TINY_POWER);
  let lowest = cost(total, count) - MIN_GAIN * count;
  let rise: number | undefined;
  for (let split = 1, before = 0; split < count; split++) {
    before += (samples[split] - samples[split - 1]) ** 2;
    if (split < MARGIN || before / split >= total / count) continue;
    const splitCost = cost(before, split) + cost(total - before, count - split);
    if (splitCost < lowest) [lowest, rise] = [splitCost, split + 1];
  }
  return rise;
}
