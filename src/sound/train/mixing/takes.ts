// The ways in which a sample is played in a scene.
import type { Random } from '../../dsp/random.js';
import { indices } from '../../dsp/statistics.js';
import { BANDS, frameAt, framesIn } from '../../find/onset/bands.js';
import type { Codes, Sample } from '../../find/onset/material.js';
import { addTo, colouring, fromDecibels, played, powerOf, swell } from './effects.js';

/** A sound with a mean power of 1 over its first `frames`, after which only its tail follows. */
export interface Take {
  powers: Float32Array;
  frames: number;
}

const FADE_FRAMES = 5;

export function normalised(powers: Float32Array, frames: number): Take {
  const gain = 1 / powerOf(powers, frames);
  for (let at = 0; at < powers.length; at++) powers[at] *= gain;
  return { powers, frames };
}

/** The steepest rise among a few frames of the first half, so that a sound that starts there starts naturally. */
function laterOnset(codes: Codes, frames: number, random: Random): number {
  const rise = (frame: number): number => {
    let total = 0;
    for (let at = frame * BANDS; at < (frame + 1) * BANDS; at++) total += codes[at + 2 * BANDS] - codes[at];
    return total;
  };
  return indices(8)
    .map(() => random.below(frames / 2))
    .reduce((best, frame) => (rise(frame) > rise(best) ? frame : best));
}

/** Another of its kind might be higher, slower, shorter or duller, or swell differently. */
export function varied({ codes, frames: own }: Sample, random: Random): Take {
  const pace = random.around(0.35);
  const long = own > frameAt(0.9);
  const from = long && random.next() < 0.3 ? laterOnset(codes, own, random) : 0;
  const isCut = long && random.next() < 0.3;
  const kept = isCut ? Math.max(frameAt(0.5), (own - from) * random.between(0.4, 1)) : Infinity;
  const length = Math.max(1, Math.floor(Math.min(kept, framesIn(codes) - from) / pace));
  const playing = { from, pace, pitch: random.around(0.22), gains: colouring(5, 1.2, random) };
  const powers = played(codes, length, playing, random);
  swell(powers, random.between(0, 6), random);
  for (let at = Math.max(0, length - FADE_FRAMES) * BANDS; isCut && at < powers.length; at++)
    powers[at] *= ((powers.length - at) / BANDS / FADE_FRAMES) ** 2;
  return normalised(powers, Math.max(1, Math.min(length, Math.round((own - from) / pace))));
}

/** Two takes of one class as one sound, which keeps the network from learning each recording by heart. */
export function blended(first: Take, second: Take, random: Random): Take {
  const delay = random.next() < 0.5 ? 0 : random.below(0.7 * first.frames);
  const powers = new Float32Array(Math.max(first.powers.length, delay * BANDS + second.powers.length));
  powers.set(first.powers);
  addTo(powers, second.powers, delay, fromDecibels(random.between(-6, 3)));
  return normalised(powers, Math.max(first.frames, delay + second.frames));
}

/** One sound that goes on and on, as an alarm does. */
export function repeated(take: Take, frames: number, random: Random): Take {
  const powers = new Float32Array(frames * BANDS);
  const period = take.frames + random.below(4);
  for (let frame = 0; frame < frames; frame += period) addTo(powers, take.powers, frame, 1);
  return normalised(powers, frames);
}
