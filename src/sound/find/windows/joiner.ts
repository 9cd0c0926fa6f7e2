// Joins the windows in which a class is heard into sounds: one beginning and one end, however long it lasts.

import { mean } from '../../dsp/statistics.js';
import { ENVELOPE_STEP } from '../../dsp/strokes.js';
import type { LeastConfidence } from '../finder.js';
import { LONGEST_SECONDS } from '../segment.js';
import type { Span } from './levels.js';
import type { WindowParameters } from './parameters.js';

export interface WindowClass {
  label: string;
  /** Seconds of silence that can lie within one sound, as between an alarm's beeps. */
  pause?: number;
  /** Over how many windows its odds are averaged, if they are more than usual. */
  averaged?: number;
}

/** A sound that has a name. Times are in steps. */
export interface Track {
  /** Among the classes. */
  index: number;
  onset: number;
  offset: number;
  /** Of every class, when its own was at its highest. */
  confidences: number[];
}

const NEVER = 1e-4;

/** The geometric mean of the odds, so that one window cannot outvote a clear "no" of the others. */
export function averagedConfidence(confidences: readonly number[]): number {
  const logOdds = mean(confidences.map((each) => Math.log((each + NEVER) / (1 - each + NEVER))));
  return 1 / (1 + Math.exp(-logOdds));
}

export class Joiner {
  /** By class. */
  readonly open = new Map<number, Track>();
  readonly #classes: readonly WindowClass[];
  readonly #parameters: WindowParameters;
  readonly #leastConfidence: LeastConfidence;
  /** Where each class's last sound ended. */
  readonly #ends: number[] = [];
  #recent: ArrayLike<number>[] = [];

  constructor(
    classes: readonly WindowClass[],
    parameters: WindowParameters,
    leastConfidence: LeastConfidence,
  ) {
    this.#classes = classes;
    this.#parameters = parameters;
    this.#leastConfidence = leastConfidence;
  }

  /** Takes a window's confidence in each class and where it has sound, and gives the tracks that begin. */
  hear(window: ArrayLike<number>, [from, to]: Span): Track[] {
    const { averaged, hold } = this.#parameters;
    const counts = this.#classes.map((each) => each.averaged ?? averaged);
    this.#recent = [...this.#recent, window].slice(-Math.max(averaged, ...counts));
    if (this.#recent.length < averaged && this.open.size === 0) return [];
    const confidences = this.#classes.map((_, index) =>
      averagedConfidence(this.#recent.slice(-counts[index]).map((row) => row[index] ?? 0)),
    );
    return this.#classes.flatMap(({ label }, index) => {
      const least = this.#leastConfidence(label);
      const track = this.open.get(index);
      if (track && window[index] >= hold * least) track.offset = Math.max(track.offset, to);
      if (track && confidences[index] > track.confidences[index]) track.confidences = confidences;
      const onset = Math.max(from, this.#ends[index] ?? 0);
      if (track || this.#recent.length < counts[index] || confidences[index] < least || onset >= to)
        return [];
      const begun = { index, onset, offset: to, confidences };
      this.open.set(index, begun);
      return [begun];
    });
  }

  /** Notes a window that was not judged. */
  skip(): void {
    this.#recent = [];
  }

  /** Closes the tracks that are over by the step `now`. */
  close(now: number): Track[] {
    return [...this.open.values()].filter(({ index, onset, offset }) => {
      const { pause = this.#parameters.pause } = this.#classes[index];
      const isOver =
        (now - offset) * ENVELOPE_STEP >= pause || (now - onset) * ENVELOPE_STEP >= LONGEST_SECONDS;
      if (isOver) this.#ends[index] = offset;
      return isOver && this.open.delete(index);
    });
  }
}
