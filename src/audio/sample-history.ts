import { usableSample } from './sound.js';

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
    this.extend(samples.length).set(samples);
  }

  /** Room for `count` more samples, which the caller fills. */
  extend(count: number): Float32Array {
    if (this.#end + count > this.#origin + this.#buffer.length) this.#makeRoom(count);
    this.#end += count;
    return this.view(this.#end - count, this.#end);
  }

  at(position: number): number {
    return this.#buffer[position - this.#origin];
  }

  /** A copy, with silence in place of NaN and infinity. */
  copy(from: number, to: number): Float32Array {
    const samples = this.view(from, to).slice();
    for (let i = 0; i < samples.length; i++) samples[i] = usableSample(samples[i]);
    return samples;
  }

  /** The samples themselves, valid until more are added. */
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
