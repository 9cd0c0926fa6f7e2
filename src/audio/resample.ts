import { type PolyphaseFilter, polyphaseFilter } from './polyphase.js';
import { checkFormat, joinSamples, type Sound } from './sound.js';

/**
 * Changes the rate of a mono stream without aliasing or delay: output sample `n` lies at `n / to`
 * seconds. The output does not depend on how the input is split.
 */
export class Resampler {
  readonly #filter: PolyphaseFilter | undefined;
  /** The input from the first tap of the next output sample on. */
  #pending: Float32Array = new Float32Array(0);
  #phase = 0;

  /** Rates are in Hz. */
  constructor(from: number, to: number) {
    checkFormat({ rate: from, channels: 1 }, 'The sound to resample');
    checkFormat({ rate: to, channels: 1 }, 'The resampled sound');
    this.#filter = from === to ? undefined : polyphaseFilter(from, to);
    this.#reset();
  }

  /** The output that is complete so far. It trails the input by 40 periods of the lower rate. */
  push(samples: Float32Array): Float32Array {
    const filter = this.#filter;
    if (!filter) return samples.slice();
    const lastStart = this.#pending.length + samples.length - filter.taps;
    const output = new Float32Array(this.#outputsUpTo(filter, lastStart));
    for (let read = 0, written = 0; read < samples.length; read += filter.batch) {
      const input = joinSamples([this.#pending, samples.subarray(read, read + filter.batch)]);
      const count = this.#outputsUpTo(filter, input.length - filter.taps);
      filter.convolve(this.#phase, input, output.subarray(written, written + count));
      const advance = this.#phase + count * filter.down;
      this.#pending = input.subarray(Math.floor(advance / filter.up));
      this.#phase = advance % filter.up;
      written += count;
    }
    return output;
  }

  /** The rest of the output, as if silence followed. The next `push` begins a new stream. */
  flush(): Float32Array {
    const rest = this.push(new Float32Array((this.#filter?.taps ?? 0) / 2));
    this.#reset();
    return rest;
  }

  /** How many of the coming output samples have their first tap at or before input sample `index`. */
  #outputsUpTo({ up, down }: PolyphaseFilter, index: number): number {
    return Math.max(0, Math.ceil(((index + 1) * up - this.#phase) / down));
  }

  #reset(): void {
    this.#pending = new Float32Array(this.#filter ? this.#filter.taps / 2 - 1 : 0);
    this.#phase = 0;
  }
}

/** The sound at another rate, its length rounded up. A sound already at that rate is returned as it is. */
export function resample(sound: Sound, rate: number): Sound {
  if (sound.rate === rate) return sound;
  const resampler = new Resampler(sound.rate, rate);
  return { samples: joinSamples([resampler.push(sound.samples), resampler.flush()]), rate };
}
