import { SampleHistory } from '../../audio/sample-history.js';
import { Detector, type DetectorOptions } from './energy/detector.js';
import type { Segment, Segmenter } from './segment.js';

/** Seconds: a lasting sound is judged this often, and less background than the shortest is not judged. */
const LONGEST = 5;
const SHORTEST = 2;

/**
 * Cuts a stream into the sounds that stand out, and stretches of what lies between them. The detector
 * soon takes a lasting sound for the background, so that is where rain or an engine is heard.
 */
export class SoundsAndStretches implements Segmenter {
  readonly #rate: number;
  readonly #detector: Detector;
  readonly #history = new SampleHistory();
  /** The first sample that is in no segment yet. */
  #next = 0;

  constructor(rate: number, { threshold, hangOver, maxLength = LONGEST }: DetectorOptions = {}) {
    this.#rate = rate;
    this.#detector = new Detector(rate, { threshold, hangOver, maxLength });
  }

  push(samples: Float32Array): Segment[] {
    this.#history.append(samples);
    const segments = this.#withStretches(this.#detector.push(samples));
    segments.push(...this.#stretchesUpTo(this.#detector.settled, LONGEST));
    this.#history.discardBefore(this.#next);
    return segments;
  }

  flush(): Segment[] {
    const { end } = this.#history;
    const segments = [...this.#withStretches(this.#detector.flush()), ...this.#stretchesUpTo(end, SHORTEST)];
    this.#next = end;
    return segments;
  }

  #withStretches(sounds: Segment[]): Segment[] {
    return sounds.flatMap((segment) => {
      const start = Math.round(segment.start * this.#rate);
      const before = this.#stretchesUpTo(start, SHORTEST);
      this.#next = Math.max(this.#next, start + segment.sound.samples.length);
      return [...before, segment];
    });
  }

  #stretchesUpTo(end: number, shortest: number): Segment[] {
    const rate = this.#rate;
    const stretches: Segment[] = [];
    while (end - this.#next >= Math.round(shortest * rate)) {
      const [first, last] = [this.#next, Math.min(end, this.#next + Math.round(LONGEST * rate))];
      const sound = { samples: this.#history.copy(first, last), rate };
      stretches.push({ sound, start: first / rate, onset: first / rate, offset: last / rate });
      this.#next = last;
    }
    return stretches;
  }
}
