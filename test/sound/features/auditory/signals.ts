export const tone = (hertz, seconds, rate = 48000, amplitude = 0.5) => ({
  rate,
  samples: new Float32Array(Math.round(seconds * rate)).map(
    (_, index) => amplitude * Math.sin((2 * Math.PI * hertz * index) / rate),
  ),
});

export function noise(seconds, rate = 48000, seed = 1) {
  const samples = new Float32Array(Math.round(seconds * rate)).map(() => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647 - 0.5;
  });
  return { samples, rate };
}

/** Equal harmonics of `pitch` up to 3 kHz: the same sound at any rate. */
export function buzz(pitch, seconds, rate = 48000) {
  const { samples } = tone(pitch, seconds, rate, 0.02);
  for (let hertz = 2 * pitch; hertz <= 3000; hertz += pitch) {
    tone(hertz, seconds, rate, 0.02).samples.forEach((value, index) => {
      samples[index] += value;
    });
  }
  return { samples, rate };
}

export const shaped = ({ samples, rate }, gainAt) => ({
  rate,
  samples: samples.map((value, index) => value * gainAt(index / rate)),
});

export const distance = (a, b) =>
  Math.sqrt(a.reduce((sum, value, index) => sum + (value - b[index]) ** 2, 0));
export const norm = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
