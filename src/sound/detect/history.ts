import { usableSample } from '../../audio/sound.js';

/** The recent samples of a stream, addressed by their position in the whole stream. */
export class SampleHistory {
  #buffer = new Float32Array(0);
  /** The position of `#buffer[0]`. */
  #origin = 0;
  #start = 0;
  #end = 0;

  /** The position of the next sample to come. */
  get end(): number {
    return this.#end;
  }

  append(samples: Float32Array): void {
    if (this.#end + samples.length > this.#origin + this.#buffer.length) this.#makeRoom(samples.length);
    this.#buffer.set(samples, this.#end - this.#origin);
    this.#end += samples.length;
  }

  /** A copy, with silence in place of NaN and infinity. */
  copy(from: number, to: number): Float32Array {
    const samples = this.view(from, to).slice();
    for (let i = 0; i < samples.length; i++) samples[i] = usableSample(samples[i]);
    return samples;
  }

  /** The samples as they came, valid until the next `append`. */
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
