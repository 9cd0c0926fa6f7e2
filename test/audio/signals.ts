export const sine = (rate, seconds, hertz, amplitude = 0.5) =>
  new Float32Array(Math.round(rate * seconds)).map(
    (_, i) => amplitude * Math.sin((2 * Math.PI * hertz * i) / rate),
  );

/** Seeded white noise of the given RMS. */
export function noise(rate, seconds, rms, seed = 1) {
  const samples = new Float32Array(Math.round(rate * seconds));
  let state = Math.imul(seed, 0x9e3779b1);
  for (let i = 0; i < samples.length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    samples[i] = (state / 2 ** 31) * Math.sqrt(3) * rms;
  }
  return samples;
}

/** Adds `sound` to `samples`, beginning at `seconds`. */
export function mix(samples, rate, seconds, sound) {
  const at = Math.round(seconds * rate);
  for (let i = 0; i < sound.length; i++) samples[at + i] += sound[i];
  return samples;
}

/** Cuts `samples` into pieces whose lengths cycle through `sizes`. */
export function piecesOf(samples, sizes) {
  const pieces = [];
  for (let at = 0; at < samples.length; at += pieces.at(-1).length) {
    pieces.push(samples.subarray(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}

/** Infinite if the lengths differ. Much quicker than `toEqual` on long arrays. */
export function largestDifference(a, b) {
  let largest = a.length === b.length ? 0 : Infinity;
  for (let i = 0; i < Math.min(a.length, b.length); i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}
