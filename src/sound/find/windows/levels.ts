import type { Sound } from '../../../audio/sound.js';
import { largest, mean } from '../../dsp/statistics.js';
import { decibelsOf, envelopeOf, type Loudness, levelIn, levelsOf, strokesIn } from '../../dsp/strokes.js';
import type { WindowParameters } from './parameters.js';

/** Hz. A thin beep can stand out up there, and not in the whole. */
const TREBLE = 2000;
const SMOOTHED_STEPS = 3;

/** From the first step to the one after the last. */
export type Span = [number, number];

interface Band {
  envelope: number[];
  /** In dB: the mean of each recent hop, and the lowest of them. */
  hops: number[];
  floor: number;
}

/** How loud a stream has lately been, in steps of an envelope that are counted from its beginning. */
export class Levels {
  readonly #parameters: WindowParameters;
  readonly #whole: number[] = [];
  readonly #bands: Band[] = [0, 1].map(() => ({ envelope: [], hops: [], floor: Infinity }));
  #first = 0;

  constructor(parameters: WindowParameters) {
    this.#parameters = parameters;
  }

  get end(): number {
    return this.#first + this.#whole.length;
  }

  /** Takes one hop. While a named sound `lasts`, it does not become the background. */
  push(sound: Sound, lasts: boolean): void {
    const { floorSeconds, hop } = this.#parameters;
    this.#whole.push(...envelopeOf(sound, 0));
    for (const [index, band] of this.#bands.entries()) {
      const added = index === 0 ? envelopeOf(sound) : envelopeOf(sound, TREBLE);
      band.envelope.push(...added);
      band.hops = [...band.hops, decibelsOf(mean(added))].slice(-floorSeconds / hop);
      band.floor = Math.min(...band.hops, lasts ? band.floor : Infinity);
    }
  }

  /** Where there is sound from the step `from` on. Undefined if all of it is quiet background. */
  soundSince(from: number): Span | undefined {
    const { standOut, loud, range } = this.#parameters;
    const [main, treble] = this.#bands.map(({ envelope, floor }) => {
      const levels = levelsOf(envelope.slice(from - this.#first), SMOOTHED_STEPS);
      const peak = largest(levels);
      return { levels, floor, peak, rise: peak - floor };
    });
    const { levels, floor, peak, rise } = main.rise < 2 * standOut && treble.rise > main.rise ? treble : main;
    if (rise < standOut) return main.peak < loud ? undefined : [from, this.end];
    const isLoud = (level: number): boolean => level >= Math.max(peak - range, floor + standOut);
    return [from + levels.findIndex(isLoud), from + levels.findLastIndex(isLoud) + 1];
  }

  loudnessOf([from, to]: Span): Loudness {
    // The first stroke is seen by its rise from what came before.
    const span = [Math.max(0, from - this.#first - 2 * SMOOTHED_STEPS), to - this.#first];
    return {
      level: levelIn(this.#whole.slice(...span)),
      count: strokesIn(this.#bands[0].envelope.slice(...span)),
    };
  }

  discardBefore(step: number): void {
    const count = Math.max(0, step - this.#first - 2 * SMOOTHED_STEPS);
    for (const envelope of [this.#whole, ...this.#bands.map((band) => band.envelope)])
      envelope.splice(0, count);
    this.#first += count;
  }
}
