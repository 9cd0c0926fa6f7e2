import type { OnsetEvidence } from '../find/onset/evidence.js';
import type { Opinion } from '../find/onset/opinion.js';
import type { RoomParameters } from '../find/onset/parameters.js';
import { difference } from '../find/onset/patterns.js';

const MOST_REMEMBERED = 200;

type Onset = Pick<OnsetEvidence, 'time' | 'loudnessPattern' | 'prominence'>;

/**
 * A robot's gait and a song's beat come back again and again. So a doubtful sound that does not stand out, and
 * is just like another such sound of a little while ago, is background.
 */
export class Habituation {
  readonly #parameters: RoomParameters;
  #doubtful: Onset[] = [];

  constructor(parameters: RoomParameters) {
    this.#parameters = parameters;
  }

  isHabitual({ time, loudnessPattern, prominence }: Onset): boolean {
    const { habitSeconds, habitDifference } = this.#parameters;
    if (prominence > this.#parameters.prominence) return false;
    return this.#doubtful.some(
      (other) =>
        other.time > time - habitSeconds &&
        difference(loudnessPattern, other.loudnessPattern) < habitDifference,
    );
  }

  /** Whether a sound that has ended is background. It is remembered if it was doubtful. */
  judge(onset: Onset, { confidence, novelty }: Pick<Opinion, 'confidence' | 'novelty'>): boolean {
    const { sureConfidence, sureNovelty } = this.#parameters;
    if (confidence >= sureConfidence && novelty <= sureNovelty) return false;
    const habitual = this.isHabitual(onset);
    const { time, loudnessPattern, prominence } = onset;
    this.#doubtful = [...this.#doubtful.slice(1 - MOST_REMEMBERED), { time, loudnessPattern, prominence }];
    return habitual;
  }
}
