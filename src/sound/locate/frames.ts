import { ChannelConditioner, type ConditionerOptions } from '../../audio/intake/conditioner.js';
import { Resampler } from '../../audio/resample.js';
import { type AudioBlock, usableSample } from '../../audio/sound.js';
import { complexSpectrum, hann } from '../dsp/fourier.js';

const RATE = 16_000;
const SIZE = 512;
const HOP = SIZE / 2;

/** Seconds from one frame to the next. Frame 0 is centred on this time too. */
export const FRAME_SECONDS = HOP / RATE;
export const BIN_HERTZ = RATE / SIZE;
/** The bins that are used. Below them is rumble, whose waves are too long to have much of a direction. */
export const FIRST_BIN = Math.round(220 / BIN_HERTZ);
export const END_BIN = Math.round(7000 / BIN_HERTZ);

/** Scaled so that the powers of all bins sum to the mean square of the samples. */
const TAPER = hann(SIZE).map((weight) => weight / Math.sqrt(3));

/** Cuts the signals of several microphones into overlapping frames, and gives their spectra. */
export class Frames {
  readonly #conditioner: ChannelConditioner;
  readonly #resamplers: Resampler[] | undefined;
  readonly #spectra: Float64Array[];
  readonly #windows: Float32Array[];
  #filled = 0;

  constructor(rate: number, channels: readonly number[], onSlice: ConditionerOptions['onSlice']) {
    // An offset lies below the bins that are used, so it is not worth waiting for a preview.
    this.#conditioner = new ChannelConditioner(rate, channels, { preview: 0, onSlice });
    this.#resamplers = rate === RATE ? undefined : channels.map(() => new Resampler(rate, RATE));
    this.#spectra = channels.map(() => new Float64Array(2 * SIZE));
    this.#windows = channels.map(() => new Float32Array(SIZE));
  }

  /**
   * For each frame that is now complete, the complex spectrum of each microphone. The arrays are reused.
   * Without a block, it is the audio that was held back.
   */
  *push(block: AudioBlock | undefined): Generator<readonly Float64Array[]> {
    const signals = block ? this.#conditioner.push(block) : this.#conditioner.flush();
    const resampled = signals.map((signal, index) => this.#resamplers?.[index].push(signal) ?? signal);
    for (let read = 0; read < resampled[0].length; ) {
      const count = Math.min(SIZE - this.#filled, resampled[0].length - read);
      for (let index = 0; index < resampled.length; index++) {
        const [from, to, start] = [resampled[index], this.#windows[index], this.#filled];
        for (let i = 0; i < count; i++) to[start + i] = usableSample(from[read + i]);
      }
      read += count;
      this.#filled += count;
      if (this.#filled < SIZE) return;
      this.#transform();
      this.#filled -= HOP;
      yield this.#spectra;
    }
  }

  #transform(): void {
    for (let index = 0; index < this.#windows.length; index++) {
      const samples = this.#windows[index];
      complexSpectrum(samples, SIZE, TAPER, this.#spectra[index]);
      samples.copyWithin(0, HOP);
    }
  }
}
