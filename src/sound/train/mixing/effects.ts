// What other sources, rooms and microphones do to band powers.
import { toMel } from '../../dsp/mel.js';
import { Random } from '../../dsp/random.js';
import { BANDS, bandsOf, FRAME, framesIn, MEL_BANDS, RATE } from '../../find/onset/bands.js';
import { type Codes, POWER_OF_CODE } from '../../find/onset/material.js';

export const fromDecibels = (decibels: number): number => 10 ** (decibels / 10);

const TEXTURE_SECONDS = 60;
let texture: Float32Array | undefined;

/** How white noise flickers around a power of 1 in each band, from a random moment on. */
export function flicker(frames: number, random: Random): Float32Array {
  if (!texture) {
    const source = new Random(1);
    const samples = new Float32Array(TEXTURE_SECONDS * RATE).map(() => source.next() - 0.5);
    const powers = bandsOf({ samples, rate: RATE });
    const means = new Float32Array(BANDS);
    for (let at = 0; at < powers.length; at++) means[at % BANDS] += powers[at] / framesIn(powers);
    texture = powers.map((power, at) => power / means[at % BANDS]);
  }
  const first = random.below(framesIn(texture) - frames);
  return texture.subarray(first * BANDS, (first + frames) * BANDS);
}

/** Gains by band that wander by about `decibels`, with a ripple of `ripple` decibels from band to band. */
export function colouring(decibels: number, ripple: number, random: Random): Float32Array {
  const waves = [0.5, 1, 2, 3.5].map((cycles) => ({
    turn: (2 * Math.PI * cycles * random.between(0.7, 1.3)) / BANDS,
    phase: random.between(0, 2 * Math.PI),
    size: (decibels * random.normal()) / Math.sqrt(1 + cycles),
  }));
  const gains = new Float32Array(BANDS);
  for (let band = 0; band < BANDS; band++) {
    let level = ripple * random.between(-1.7, 1.7);
    for (const { turn, phase, size } of waves) level += size * Math.sin(turn * band + phase);
    gains[band] = Math.exp((level * Math.LN10) / 10);
  }
  return gains;
}

const LOWEST = toMel(MEL_BANDS.minFrequency);
const SPACING = (toMel(MEL_BANDS.maxFrequency) - LOWEST) / (BANDS + 1);

export interface Playing {
  /** The frame to start from, and the frames that pass for each one played. */
  from: number;
  pace: number;
  /** The factor on every frequency. */
  pitch: number;
  gains: Float32Array;
}

/**
 * `frames` frames of a recording, which starts again when it ends. Frames and bands are picked, not blended:
 * blending would smooth them, and nothing that the model hears later is smoothed.
 */
export function played(codes: Codes, frames: number, playing: Playing, random: Random): Float32Array {
  const { from, pace, pitch, gains } = playing;
  const rounding = random.between(0.2, 0.8);
  const sources = new Uint8Array(BANDS).map((_, band) => {
    const frequency = (700 * Math.expm1(LOWEST + (band + 1) * SPACING)) / pitch;
    return Math.max(0, Math.min(BANDS - 1, (toMel(frequency) - LOWEST) / SPACING - 1 + rounding));
  });
  const powers = new Float32Array(frames * BANDS);
  const length = framesIn(codes);
  for (let frame = 0, at = 0; frame < frames; frame++) {
    const row = (Math.floor(from + frame * pace) % length) * BANDS;
    for (let band = 0; band < BANDS; band++)
      powers[at++] = gains[band] * POWER_OF_CODE[codes[row + sources[band]]];
  }
  return powers;
}

/** Puts a track into a random room. Reverberation is noise whose power follows the sound's and dies away. */
export function reverberate(powers: Float32Array, random: Random): void {
  const seconds = 0.18 * 8 ** random.next();
  const direct = 1 / (1 + fromDecibels(random.between(-6, 18)));
  const brightness = random.between(-1.2, 0.2);
  const gains = colouring(3, random.between(1, 2.5), random).map((gain) => gain * (1 - direct));
  const decays = gains.map(
    (_, band) => 1e-6 ** (FRAME / (seconds * 2 ** (brightness * (band / BANDS - 0.4)))),
  );
  const noise = flicker(framesIn(powers), random);
  const tails = new Float32Array(BANDS);
  for (let at = 0; at < powers.length; ) {
    for (let band = 0; band < BANDS; band++, at++) {
      // The small constant keeps a dying tail from becoming a slow denormal number.
      const tail = decays[band] * tails[band] + (1 - decays[band]) * powers[at] + 1e-20;
      tails[band] = tail;
      // The first reflections still have the sound's own fine structure.
      powers[at] = direct * powers[at] + gains[band] * tail * (0.3 + 0.7 * noise[at]);
    }
  }
}

/** Lets the level rise and fall by up to `decibels`, a few times a second at most. */
export function swell(powers: Float32Array, decibels: number, random: Random): void {
  const waves = [0, 1].map(() => ({ turn: random.between(0.03, 0.35), phase: random.between(0, 7) }));
  for (let frame = 0; frame < framesIn(powers); frame++) {
    const level = waves.reduce((sum, { turn, phase }) => sum + Math.sin(turn * frame + phase), 0) / 2;
    const gain = Math.exp((decibels * level * Math.LN10) / 10);
    for (let at = frame * BANDS; at < (frame + 1) * BANDS; at++) powers[at] *= gain;
  }
}

/** A cheap microphone, or a low sample rate. */
export function narrowBand(powers: Float32Array, random: Random): void {
  const [low, high] = [random.between(0, 7), random.next() < 0.4 ? random.between(46, BANDS) : BANDS];
  const gains = new Float32Array(BANDS).map((_, band) =>
    fromDecibels(-Math.min(50, 3 * Math.max(0, low - band) + 12 * Math.max(0, band - high))),
  );
  for (let at = 0; at < powers.length; at++) powers[at] *= gains[at % BANDS];
}

/** Adds `added`, times `gain`, from a frame on, as far as the track reaches. */
export function addTo(track: Float32Array, added: Float32Array, frame: number, gain: number): void {
  const shift = frame * BANDS;
  const end = Math.min(added.length, track.length - shift);
  for (let at = Math.max(0, -shift); at < end; at++) track[shift + at] += gain * added[at];
}

/** The mean power of the first `frames` frames. */
export function powerOf(powers: Float32Array, frames = framesIn(powers)): number {
  let total = 1e-20;
  for (let at = 0; at < frames * BANDS; at++) total += powers[at];
  return total / frames;
}
