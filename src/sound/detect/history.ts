import { usableSample } from '../../audio/sound.js';

/** The recent samples of a stream, addressed by their position in the whole stream. */
export class SampleHistory {
  #buffer = new Float32Array(0);
  /** The position of `#buffer[0]`. */
  #origin = 0;
  #start = 0;
  #end = 0;

  /** The position of the oldest sample that is kept. */
  get start(): number {
    return this.#start;
  }

  /** The position of the next sample to come. */
  get end(): number {
    return this.#end;
  }

  /** Copies samples in, with silence in place of NaN and infinity. */
  append(samples: Float32Array): void {
    if (this.#end + samples.length > this.#origin + this.#buffer.length) this.#makeRoom(samples.length);
    const buffer = this.#buffer;
    const at = this.#end - this.#origin;
    for (let i = 0; i < samples.length; i++) buffer[at + i] = usableSample(samples[i]);
    this.#end += samples.length;
  }

  /** Valid until the next `append`. */
  view(from: number, to: number): Float32Array {
    return this.#buffer.subarray(from - this.#origin, to - this.#origin);
  }

  discardBefore(position: number): void {
    this.#start = Math.max(this.#start, Math.min(position, this.#end));
  }

  #makeRoom(extra: number): void {
    const kept = this.view(this.#start, this.#end);
    const wanted = 2 * (kept.length + extra);
    const fits = this.#buffer.length >= 0.75 * wanted && this.#buffer.length <= 4 * wanted;
    if (!fits) this.#buffer = new Float32Array(wanted);
    this.#buffer.set(kept);
    this.#origin = this.#start;
  }
}
