import { SampleHistory } from '../../audio/sample-history.js';
import { checkFormat } from '../../audio/sound.js';
import { checkRange } from '../../checks.js';
import type { Segment, Segmenter } from './segment.js';

/** How `FixedWindows` cuts. */
export interface FixedWindowOptions {
  /** Seconds in a window. The default is 1. */
  length?: number;
  /** Seconds from the start of one window to the next. The default is `length`. */
  hop?: number;
}

/** Cuts a stream into windows of one length, for continuous sounds such as the hum of a machine. */
export class FixedWindows implements Segmenter {
  readonly #rate: number;
  readonly #history = new SampleHistory();
  /** In samples. The hop is not rounded, so that windows do not drift. */
  readonly #length: number;
  readonly #hop: number;
  #next = 0;
  #covered = 0;

  constructor(rate: number, { length = 1, hop = length }: FixedWindowOptions = {}) {
    checkFormat({ rate, channels: 1 }, 'The stream');
    checkRange('length', length, 0.01, 600);
    checkRange('hop', hop, length / 100, 86_400);
    this.#rate = rate;
    this.#length = Math.round(length * rate);
    this.#hop = Math.max(1, hop * rate);
  }

  /** Takes the next samples, and gives the windows that they complete. */
  push(samples: Float32Array): Segment[] {
    this.#history.append(samples);
    const segments: Segment[] = [];
    for (; Math.round(this.#next) + this.#length <= this.#history.end; this.#next += this.#hop) {
      segments.push(this.#cut(Math.round(this.#next) + this.#length));
    }
    this.#history.discardBefore(Math.round(this.#next));
    return segments;
  }

  /** Gives a last, shorter window if at least half a window's worth of audio is in none so far. */
  flush(): Segment[] {
    const { end } = this.#history;
    const unheard = end - Math.max(this.#covered, Math.round(this.#next));
    const segments = 2 * unheard >= this.#length ? [this.#cut(end)] : [];
    this.#next = end;
    return segments;
  }

  #cut(end: number): Segment {
    const rate = this.#rate;
    const first = Math.round(this.#next);
    this.#covered = end;
    const samples = this.#history.copy(first, end);
    return { sound: { samples, rate }, start: first / rate, onset: first / rate, offset: end / rate };
  }
}
