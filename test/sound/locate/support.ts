import { Random } from '../../../src/sound/dsp/random.js';
import { apart } from '../../../src/sound/locate/geometry.js';
import { locate } from '../../../src/sound/locate/locate.js';
import { ARRAY_PRESETS } from '../../../src/sound/locate/presets.js';
import { mixed, placed } from '../../../src/sound/synthetic/placing.js';

export const RATE = 16_000;
export const SQUARE = { microphones: ARRAY_PRESETS['respeaker-usb'].microphones };

/** White noise whose amplitude at each time is `level(time)`. */
export function hiss(seconds, level, seed = 1, rate = RATE) {
  const random = new Random(seed * 7919);
  return new Float32Array(Math.round(seconds * rate)).map((_, i) => level(i / rate) * random.between(-1, 1));
}

/** A level of bursts that die away, one each `period`, within any of the spans. */
export const bursts =
  (period, ...spans) =>
  (time) => {
    const span = spans.find(([from, to]) => time >= from && time < to);
    return span ? 0.2 * Math.exp(-((time - span[0]) % period) / 0.02) : 0;
  };

/** Each source is its samples and its azimuth, its direction, or its direction by time. */
export function heard(microphones, sources, rate = RATE) {
  const signals = sources.map(([samples, where]) => {
    const fixed = typeof where === 'number' ? { azimuth: where } : where;
    return placed({ samples, rate }, microphones, typeof where === 'function' ? where : () => fixed);
  });
  const own = microphones.map((_, index) => hiss(sources[0][0].length / rate, () => 3e-4, 100 + index, rate));
  return mixed(rate, own, ...signals);
}

export async function tracksOf(audio, array, options?) {
  const tracks = [];
  for await (const track of locate([audio].flat(), array, options)) tracks.push(track);
  return tracks.sort((a, b) => a.id - b.id);
}

/** For `toEqual`: an object whose azimuth is within `tolerance` degrees. */
export const near = (azimuth, tolerance = 4) => ({
  asymmetricMatch: (found) => apart(found?.azimuth, azimuth) <= tolerance,
  toString: () => `near ${azimuth}`,
});
