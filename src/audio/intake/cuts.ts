import { SampleHistory } from '../sample-history.js';
import { continuation, fadeOut } from './continuation.js';
import { eachSlice, levelOf, SLICES_A_SECOND, sliceLength } from './slice.js';

// All lengths are in slices.
/** The conditioner gives out the beginning of a long stillness together with at least this much of it. */
const SHORTEST_CUT = 8;
/** Anything longer is silence. */
const LONGEST_CUT = 5 * SLICES_A_SECOND;
/** The background is known by the quietest stretch of this length. */
const STRETCH = 20;
/** How much background must have been heard: at first, and in a stream that has been silent before. */
const PROOF = 1 * SLICES_A_SECOND;
const PROOF_AFTER_SILENCE = 10 * SLICES_A_SECOND;
/** Powers. What is louder than −30 dB is rather a sound, and what is within 6 dB is the same background. */
const LOUDEST_BACKGROUND = 1e-3;
const ALIKE = 4;
/** By this factor a stretch, the quietest is forgotten: 1 dB a second. */
const FORGETTING = 1.05;

interface Cut {
  /** How the background goes on, and how many slices of that are used. */
  guess: Float32Array;
  slices: number;
  isOver: boolean;
}

/**
 * Finds where the steady background of a room cuts to stillness, as when a network stream is padded with
 * zeros, and lets the background go on. Otherwise its return would be heard as a sound. Audio that fades to
 * silence, or has silence between its sounds, passes unchanged.
 */
export class CutFiller {
  /** The cuts after which the audio came back. */
  count = 0;
  readonly #rate: number;
  readonly #length: number;
  readonly #past = new SampleHistory();
  #background: Float32Array | undefined;
  #backgroundPower = Infinity;
  #stretch = { slices: 0, power: 0 };
  #lastPower = 0;
  /** Slices of background that must yet be heard before a stillness is a cut. */
  #unproven = PROOF;
  #cut: Cut | undefined;

  constructor(rate: number) {
    this.#rate = rate;
    this.#length = sliceLength(rate);
  }

  /** Works in place on mono audio. `powers` has that of each slice before mixing, which is 0 if it stands still. */
  fill(samples: Float32Array, powers: readonly number[]): void {
    let slice = 0;
    eachSlice(samples.length, this.#rate, (from, to) => {
      const power = powers[slice++];
      // The slice in which a cut begins is replaced whole, as is the one in which it ends.
      const endsStill =
        powers[slice] === 0 && samples[to - 2] === samples[to] && samples[to - 1] === samples[to];
      const first = power === 0 ? slice - 1 : slice;
      if (!this.#cut && (power === 0 || endsStill) && this.#isCut(powers, first)) this.#begin();
      const piece = samples.subarray(from, to);
      if (this.#cut) this.#replace(piece, power, this.#cut);
      else this.#learn(power);
      this.#past.append(piece);
      this.#past.discardBefore(this.#past.end - STRETCH * this.#length);
    });
  }

  get #recent(): Float32Array {
    const { end } = this.#past;
    return this.#past.view(Math.max(0, end - STRETCH * this.#length), end);
  }

  #learn(power: number): void {
    this.#lastPower = power;
    if (power === 0) {
      if (this.#background) this.#unproven = PROOF_AFTER_SILENCE;
      this.#stretch = { slices: 0, power: 0 };
      return;
    }
    const stretch = this.#stretch;
    if (stretch.slices++ < STRETCH) {
      stretch.power += power / STRETCH;
      return;
    }
    this.#stretch = { slices: 0, power: 0 };
    this.#backgroundPower *= FORGETTING;
    if (stretch.power < this.#backgroundPower / ALIKE) this.#unproven = Math.max(this.#unproven, PROOF);
    if (stretch.power < this.#backgroundPower) {
      this.#backgroundPower = stretch.power;
      this.#background ??= new Float32Array(STRETCH * this.#length);
      this.#background.set(this.#recent);
    }
    if (stretch.power < ALIKE * this.#backgroundPower) this.#unproven -= STRETCH;
  }

  #isCut(powers: readonly number[], first: number): boolean {
    const isAbrupt = this.#lastPower > this.#backgroundPower / ALIKE ** 2;
    if (!isAbrupt || this.#unproven > 0 || this.#backgroundPower > LOUDEST_BACKGROUND) return false;
    const coming = powers.slice(first, first + SHORTEST_CUT);
    return coming.length === SHORTEST_CUT && coming.every((power) => power === 0);
  }

  /** What came just before goes on without a seam, unless it was a sound. */
  #begin(): void {
    const [recent, background = recent] = [this.#recent, this.#background];
    const powerOf = (samples: Float32Array): number => levelOf(samples, 0, samples.length).variance;
    const source = powerOf(recent) < 2 * powerOf(background) ? recent : background;
    const guess = continuation(source, (LONGEST_CUT + 3) * this.#length, this.#rate);
    this.#cut = { guess, slices: 0, isOver: false };
  }

  #replace(samples: Float32Array, power: number, cut: Cut): void {
    const guess = cut.guess.subarray(cut.slices++ * this.#length);
    if (cut.isOver || cut.slices > LONGEST_CUT + 2) {
      for (let i = 0; i < samples.length; i++)
        samples[i] += fadeOut(i / samples.length) * (guess[i] - samples[i]);
      this.#cut = undefined;
      this.#lastPower = power;
      this.#stretch = { slices: 0, power: 0 };
      return;
    }
    samples.set(guess.subarray(0, samples.length));
    cut.isOver = cut.slices > 1 && power > 0;
    if (cut.isOver) this.count++;
  }
}
