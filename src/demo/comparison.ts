import { labelKey } from '../sound/labels.js';
import type { SoundDirection } from '../sound/locate/sound-direction.js';
import type { Annotation } from '../sound/train/dataset/annotations/annotations.js';
import { TOLERANCE } from '../sound/train/evaluate/event-score.js';

/** A SoundEvent. Times are seconds from the start of the scene. */
export interface HeardSound extends SoundDirection {
  onset: number;
  offset: number;
  label: string;
  confidence: number;
}

/** `heard` is the verdict where there is no truth, or where the truth gives no label. */
export type Outcome = 'correct' | 'wrong' | 'extra' | 'missed' | 'heard';

export interface Row {
  verdict: Outcome;
  heard?: HeardSound;
  /** A synthetic array's scene also knows the azimuth. */
  truth?: Annotation & { azimuth?: number };
}

/** Seconds by which a sound of the crowded scene may begin before one that ends sooner. */
const LONGEST_OVERLAP = 2;

function verdictOn(heard: HeardSound, { label }: Annotation): Outcome {
  if (label === undefined) return 'heard';
  return labelKey(label) === labelKey(heard.label) ? 'correct' : 'wrong';
}

/** Pairs SoundEvents with the truth as they arrive: in the order of their onsets or, if `overlapping`, of their ends. */
export class Comparison {
  readonly counts: Record<Outcome, number> = { correct: 0, wrong: 0, extra: 0, missed: 0, heard: 0 };
  readonly #waiting: Annotation[] | undefined;
  readonly #overlapping: boolean;

  constructor(truth: readonly Annotation[] | undefined, overlapping = false) {
    this.#waiting = truth?.toSorted((a, b) => a.onset - b.onset);
    this.#overlapping = overlapping;
  }

  /** The true sounds that were passed over, and then this one. */
  add(heard: HeardSound): Row[] {
    if (!this.#waiting) return [this.#counted({ verdict: 'heard', heard })];
    const missed = this.#missedBefore(heard.onset - (this.#overlapping ? LONGEST_OVERLAP : TOLERANCE));
    const at = this.#waiting.findIndex(({ onset }) => Math.abs(onset - heard.onset) <= TOLERANCE);
    const truth = at < 0 ? undefined : this.#waiting.splice(at, 1)[0];
    return [...missed, this.#counted({ verdict: truth ? verdictOn(heard, truth) : 'extra', heard, truth })];
  }

  finish(): Row[] {
    return this.#missedBefore(Infinity);
  }

  #missedBefore(time: number): Row[] {
    const count = (this.#waiting?.findLastIndex(({ onset }) => onset < time) ?? -1) + 1;
    return (this.#waiting?.splice(0, count) ?? []).map((truth) =>
      this.#counted({ verdict: 'missed', truth }),
    );
  }

  #counted(row: Row): Row {
    this.counts[row.verdict]++;
    return row;
  }
}
