import { mean } from '../dsp/statistics.js';
import { apart, wrapped } from './geometry.js';
import type { Observation } from './observation.js';

/** Seconds of observations that a course is fitted to. */
const SPAN = 1.2;
/** Seconds. Observations that are spread over less than this say little about speed. */
const SPEED_DOUBT = 0.12;
/** Degrees a second, and the seconds of that movement by which observations may be off their course. */
const MIN_SPEED = 12;
const MAX_SCATTER = 0.12;

/** A source's latest observations, and the even movement that fits them best. Degrees and seconds. */
export class Trail {
  /** Their azimuths go on past ±180. */
  #observations: Observation[] = [];
  #time = 0;
  #azimuth = 0;
  speed = 0;
  elevation: number | undefined;
  confidence = 0;

  constructor(first: Observation) {
    this.add(first);
  }

  get first(): Observation {
    return this.#observations[0];
  }

  /** Whether it has moved clearly and evenly for a second. */
  get isMoving(): boolean {
    const speed = Math.abs(this.speed);
    if (speed < MIN_SPEED || this.#observations[this.#observations.length - 1].time - this.first.time < 1)
      return false;
    const scatter = this.#mean(({ time, azimuth }) => apart(azimuth, this.azimuthAt(time)));
    return scatter < MAX_SCATTER * speed && this.#mean(({ certainty }) => certainty) > 0.5;
  }

  azimuthAt(time: number): number {
    return wrapped(this.#azimuth + this.speed * (time - this.#time));
  }

  add(observation: Observation): void {
    const azimuth = this.#azimuth + wrapped(observation.azimuth - this.#azimuth);
    const kept = this.#observations.filter(({ time }) => time > observation.time - SPAN);
    this.#observations = [...kept, { ...observation, azimuth }];
    this.#time = observation.time + this.#mean(({ time }) => time - observation.time);
    this.#azimuth = this.#mean(({ azimuth }) => azimuth);
    const spread = this.#mean(({ time }) => (time - this.#time) ** 2);
    this.speed =
      this.#mean(({ time, azimuth }) => (time - this.#time) * (azimuth - this.#azimuth)) /
      (spread + SPEED_DOUBT ** 2);
    this.elevation =
      observation.elevation === undefined ? undefined : this.#mean(({ elevation = 0 }) => elevation);
    // Unweighted, or the click with which a tone begins would vouch for all of it.
    this.confidence = mean(this.#observations.map(({ confidence }) => confidence));
  }

  #mean(of: (observation: Observation) => number): number {
    let [sum, weights] = [0, 0];
    for (const observation of this.#observations) {
      sum += observation.evidence * of(observation);
      weights += observation.evidence;
    }
    return sum / weights;
  }
}
