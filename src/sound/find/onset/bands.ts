// The room model hears band powers. Powers of unrelated sounds add, so training can mix scenes from them cheaply.
import { Resampler } from '../../../audio/resample.js';
import { joinSamples, type Sound, usableSample } from '../../../audio/sound.js';
import { triangles } from '../../dsp/mel.js';
import { bandSums, filterBankOf, powerSpectra } from '../../dsp/spectra.js';

/** Hz. */
export const RATE = 16_000;
export const BANDS = 64;
export const MEL_BANDS = { bands: BANDS, minFrequency: 50, maxFrequency: 7700 };
/** Seconds. A frame is the mean of two overlapping windows; the network steps by a hop of two frames. */
export const FRAME = 0.02;
export const HOP = 2 * FRAME;

const WINDOW = 512;
const STEP = (FRAME * RATE) / 2;
/** The windows that `powerSpectra` centres this near to the start reach before it. */
const INCOMPLETE = 2;
/** Silence before the stream, so that its first frame is centred half a frame in. */
const LEAD = (INCOMPLETE - 0.5) * STEP;
const MOST_HOPS_AT_ONCE = 256;

const bank = filterBankOf(triangles(WINDOW, RATE, MEL_BANDS));

/** From samples at any rate to frames of band powers, the same ones however the stream is split. */
export class BandStream {
  readonly #resampler: Resampler;
  #pending: Float32Array = new Float32Array(LEAD);

  constructor(rate: number) {
    this.#resampler = new Resampler(rate, RATE);
  }

  /** The frames of the hops that these samples complete, by frame and band. */
  push(samples: Float32Array): Float32Array {
    const usable = new Float32Array(samples.length);
    for (let i = 0; i < samples.length; i++) usable[i] = usableSample(samples[i]);
    this.#pending = joinSamples([this.#pending, this.#resampler.push(usable)]);
    const pieces: Float32Array[] = [];
    for (;;) {
      const windows = Math.floor((this.#pending.length - WINDOW / 2) / STEP) + 1 - INCOMPLETE;
      const hops = Math.min(MOST_HOPS_AT_ONCE, Math.floor(windows / 4));
      if (hops <= 0) return joinSamples(pieces);
      pieces.push(this.#take(hops));
    }
  }

  #take(hops: number): Float32Array {
    const count = INCOMPLETE + 4 * hops;
    const input = this.#pending.subarray(0, (count - 1) * STEP + WINDOW / 2);
    const { values } = bandSums(
      powerSpectra(input, { length: WINDOW, fftSize: WINDOW, hop: STEP, count }),
      bank,
    );
    const frames = new Float32Array(2 * hops * BANDS);
    for (let frame = 0; frame < 2 * hops; frame++) {
      const first = (INCOMPLETE + 2 * frame) * BANDS;
      for (let band = 0; band < BANDS; band++)
        frames[frame * BANDS + band] = (values[first + band] + values[first + BANDS + band]) / 2;
    }
    this.#pending = this.#pending.subarray(4 * hops * STEP);
    return frames;
  }
}

export const frameAt = (seconds: number): number => Math.round(seconds / FRAME);
export const framesIn = (powers: ArrayLike<number>): number => powers.length / BANDS;

/** A sound's frames: at least one. */
export function bandsOf({ samples, rate }: Sound): Float32Array {
  const padded = joinSamples([samples, new Float32Array(Math.ceil(3 * HOP * rate))]);
  const frames = Math.max(1, Math.round(samples.length / rate / FRAME));
  return new BandStream(rate).push(padded).slice(0, frames * BANDS);
}

/** The power of each frame. */
export function levelsOf(powers: Float32Array): Float32Array {
  const levels = new Float32Array(framesIn(powers));
  for (let frame = 0, at = 0; frame < levels.length; frame++) {
    let total = 0;
    for (const end = at + BANDS; at < end; at++) total += powers[at];
    levels[frame] = total;
  }
  return levels;
}
