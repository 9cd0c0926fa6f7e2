import { sum } from '../dsp/statistics.js';
import { HOP } from '../find/onset/bands.js';
import { difference } from '../find/onset/shape.js';
import type { Track } from '../find/onset/tracker.js';
import type { Opinion } from './opinion.js';

const MEMORY_HOPS = 90 / HOP;
const MOST_REMEMBERED = 200;
/** Shapes that differ less are one sound again. Two different sounds over a background hardly ever do. */
const ALIKE = 0.3;
/** A sound is beyond doubt with this confidence and no more than this novelty. */
const SURE = { confidence: 0.9, novelty: 0.4 };
/** A sound that peaks this many decibels over the room's median level is no part of the background. */
const PROMINENT = 15;
/** Decibels over the second before it. */
const OUT_OF_SILENCE = 18;
/** Decibels a hop by which that median can move, once the stream is a few seconds old. */
const MEDIAN_STEP = 0.05;

const decibelsOf = (power: number): number => 10 * Math.log10(power + 1e-12);

/**
 * A robot's gait and a song's beat come back again and again. So a doubtful sound that does not stand out, and
 * is just like another such sound of the last minute and a half, is background.
 */
export class Habituation {
  #doubtful: Pick<Track, 'onset' | 'shape'>[] = [];
  #median = 0;
  #hops = 0;

  /** Takes the band powers of each hop. */
  push(powers: Float32Array): void {
    const step = this.#hops === 0 ? Infinity : Math.max(MEDIAN_STEP, 10 / this.#hops);
    this.#median += Math.max(-step, Math.min(step, decibelsOf(sum(powers)) - this.#median));
    this.#hops++;
  }

  breaksSilence(track: Track): boolean {
    return (
      this.#isProminent(track) &&
      decibelsOf(track.power / (track.signature.background + 1e-12)) > OUT_OF_SILENCE
    );
  }

  #isProminent({ power }: Track): boolean {
    return decibelsOf(power) > this.#median + PROMINENT;
  }

  isHabitual(track: Track): boolean {
    if (this.#isProminent(track)) return false;
    const { onset, shape } = track;
    return this.#doubtful.some(
      (other) => other.onset > onset - MEMORY_HOPS && difference(shape, other.shape) < ALIKE,
    );
  }

  /** Whether a sound that has ended is background. It is remembered if it was doubtful. */
  judge(track: Track, { confidence, novelty }: Opinion): boolean {
    if (confidence >= SURE.confidence && novelty <= SURE.novelty) return false;
    const habitual = this.isHabitual(track);
    this.#doubtful = [
      ...this.#doubtful.slice(1 - MOST_REMEMBERED),
      { onset: track.onset, shape: track.shape },
    ];
    return habitual;
  }
}
