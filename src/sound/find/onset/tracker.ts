// From the network's scores, hop by hop, to sounds with a beginning and an end.

import { indexOfLargest, indices, largest, sum } from '../../dsp/statistics.js';
import { LONGEST_SECONDS } from '../segment.js';
import { BANDS, HOP } from './bands.js';
import {
  EARLY_DELAY,
  FIRST_CLASS,
  type Head,
  LATE_DELAY,
  NOTHING,
  OTHER,
  SOUNDING_DELAY,
} from './network/layers.js';
import { shares, sigmoid } from './network/loss.js';
import type { RoomParameters } from './parameters.js';
import { loudnessPattern, PATTERN_BEFORE, PATTERN_HOPS, peakPattern } from './patterns.js';
import { RaisedBands } from './raised-bands.js';

/** A sound that the network believes to have begun. Times are in hops. */
export interface Track {
  readonly onset: number;
  /** The end of the last hop in which it was heard. */
  offset: number;
  /** For each kind of sound, the probability that it began at the onset. */
  belief: Float32Array;
  /** That of its loudest hop before an early name is due. */
  readonly power: number;
  readonly raised: RaisedBands;
  /** How it began, for telling whether it has been heard before. */
  readonly loudnessPattern: Float32Array;
  readonly peakPattern: Float32Array;
}

interface OpenTrack extends Track {
  /** Whether the late head has had its say. */
  settled: boolean;
  announced: boolean;
  /** The next hop to look at. */
  cursor: number;
}

export interface TrackerOptions {
  parameters: RoomParameters;
  /** By class: the seconds of silence that can lie within one sound. */
  pauses: readonly number[];
  /** Whether a belief is firm enough to name a sound before it ends. */
  isSure(belief: Float32Array): boolean;
  onSure(track: Track): void;
  /** `rivals` are the other onsets whose sounds overlap it. */
  onEnd(track: Track, rivals: Track[]): void;
}

const hopsIn = (seconds: number): number => Math.round(seconds / HOP);

/** Hops of scores and powers that are kept. */
const MEMORY = 64;
/** Onsets that are no more hops apart than this are one. */
const SAME_ONSET = 4;
/** What goes on for longer is background. */
const LONGEST = hopsIn(LONGEST_SECONDS);
/** The hops after its onset by which every sound is known. */
export const LOOK_AHEAD = LATE_DELAY + SAME_ONSET + 1;

export const kindOf = (belief: Float32Array): number => OTHER + indexOfLargest(belief.subarray(OTHER));
export const strengthOf = (belief: Float32Array): number => 1 - belief[NOTHING];

class Ring {
  readonly #rows: Float32Array[];

  constructor(columns: number) {
    this.#rows = Array.from({ length: MEMORY }, () => new Float32Array(columns));
  }

  at(hop: number): Float32Array {
    return this.#rows[(hop + MEMORY) % MEMORY];
  }

  mean(first: number, count: number): Float32Array {
    const mean = new Float32Array(this.#rows[0].length);
    for (let hop = first; hop < first + count; hop++) {
      const row = this.at(hop);
      for (let i = 0; i < mean.length; i++) mean[i] += row[i] / count;
    }
    return mean;
  }
}

export class Tracker {
  readonly #options: TrackerOptions;
  readonly #parameters: RoomParameters;
  /** Hops. */
  readonly #lasting: number;
  readonly #kinds: number;
  /** By the hop that they speak of: first the early head's belief, and later that of both. */
  readonly #beliefs: Ring;
  readonly #sounding: Ring;
  readonly #powers = new Ring(BANDS);
  readonly #late: Float32Array;
  #open: OpenTrack[] = [];
  /** Ended tracks, while another could still turn out to be part of one, or to overlap it. */
  #recent: OpenTrack[] = [];
  #now = -1;

  constructor(options: TrackerOptions) {
    this.#options = options;
    this.#parameters = options.parameters;
    this.#lasting = hopsIn(options.parameters.lastingSeconds);
    this.#kinds = FIRST_CLASS + options.pauses.length;
    this.#beliefs = new Ring(this.#kinds);
    this.#sounding = new Ring(this.#kinds);
    this.#late = new Float32Array(this.#kinds);
  }

  get open(): readonly Track[] {
    return this.#open;
  }

  /** Takes one hop: each head's scores, and the band powers of its two frames. */
  push(scores: Record<Head, Float32Array>, powers: Float32Array): void {
    const now = ++this.#now;
    const [sounding, levels] = [this.#sounding.at(now - SOUNDING_DELAY), this.#powers.at(now)];
    for (let band = 0; band < BANDS; band++) levels[band] = powers[band] + powers[BANDS + band];
    for (let kind = OTHER; kind < this.#kinds; kind++) sounding[kind] = sigmoid(scores.sounding[kind]);
    shares(scores.early, this.#kinds, this.#beliefs.at(now - EARLY_DELAY));
    const [both, late] = [this.#beliefs.at(now - LATE_DELAY), shares(scores.late, this.#kinds, this.#late)];
    const { lateShare } = this.#parameters;
    for (let kind = 0; kind < this.#kinds; kind++) both[kind] += lateShare * (late[kind] - both[kind]);
    this.#findEarly(now - EARLY_DELAY);
    this.#settle(now - LATE_DELAY - SAME_ONSET);
    this.#findLate(now - LATE_DELAY - 2);
    for (const track of this.#open) {
      if (!this.#follow(track) && track.settled) this.#end(track);
    }
    this.#recent = this.#recent.filter(({ offset }) => offset > now - 2 * this.#lasting);
  }

  /** Ends every track. Those of the last `LOOK_AHEAD` hops have not been heard out. */
  endAll(): void {
    for (const track of this.#open) this.#end(track);
  }

  #findEarly(hop: number): void {
    if (hop < 0) return;
    const belief = hop > 0 ? this.#beliefs.mean(hop - 1, 2) : this.#beliefs.at(hop).slice();
    if (this.#options.isSure(belief)) this.#begin(hop, belief, false);
  }

  #beliefAround(hop: number): Float32Array {
    return hop > 0 ? this.#beliefs.mean(hop - 1, 3) : this.#beliefs.mean(0, 2);
  }

  #settle(hop: number): void {
    const track = this.#open.find(({ onset }) => onset === hop);
    if (!track || track.settled) return;
    const around = [-2, -1, 0, 1, 2, 3].map((shift) => this.#beliefAround(hop + shift));
    track.belief = around[indexOfLargest(around.map(strengthOf))];
    track.settled = true;
  }

  #findLate(hop: number): void {
    const { leastOnset } = this.#parameters;
    if (hop < 0 || strengthOf(this.#beliefs.at(hop)) < leastOnset / 2) return;
    const belief = this.#beliefAround(hop);
    const isPeak = strengthOf(belief) >= Math.max(leastOnset, strengthOf(this.#beliefAround(hop + 1)));
    if (isPeak) this.#begin(hop, belief, true);
  }

  #begin(onset: number, belief: Float32Array, settled: boolean): void {
    const kind = kindOf(belief);
    for (const other of [...this.#open, ...this.#recent]) {
      const outweighs =
        other.announced ||
        strengthOf(other.belief) >= Math.min(this.#parameters.likelyOnset, strengthOf(belief));
      if (!outweighs) continue;
      if (Math.abs(other.onset - onset) <= SAME_ONSET) return;
      const goesOn = other.onset < onset && onset <= other.offset + this.#pauseOf(other);
      if (goesOn && kindOf(other.belief) === kind) return;
    }
    // A weaker peak just before it was this same onset.
    this.#open = this.#open.filter((other) => Math.abs(other.onset - onset) > SAME_ONSET);
    const earlier = Math.min(onset, MEMORY - LOOK_AHEAD - 2);
    const before = this.#powers.mean(onset - earlier, Math.max(0, earlier - 1));
    const announced = this.#options.isSure(belief);
    const hops = indices(PATTERN_HOPS).map((hop) => this.#powers.at(onset - PATTERN_BEFORE + hop));
    const track = {
      onset,
      offset: onset + 1,
      belief,
      power: largest(hops.slice(PATTERN_BEFORE).map(sum)),
      settled,
      announced,
      cursor: onset,
      loudnessPattern: loudnessPattern(hops),
      peakPattern: peakPattern(hops, before),
      raised: new RaisedBands(before, this.#parameters),
    };
    this.#open.push(track);
    if (announced) this.#options.onSure(track);
  }

  #pauseOf({ belief, onset, offset }: OpenTrack): number {
    const { shortestPause, lastingPause } = this.#parameters;
    const own = hopsIn(shortestPause + (this.#options.pauses[kindOf(belief) - FIRST_CLASS] ?? 0));
    return offset - onset > this.#lasting ? Math.max(own, hopsIn(lastingPause)) : own;
  }

  /** Moves a track up to the present. False once it has ended. */
  #follow(track: OpenTrack): boolean {
    const { belief, raised, onset } = track;
    const { strangeBelow, strangeOverBackground, strangeUnderPeak, leastSounding } = this.#parameters;
    const likeliest = belief[kindOf(belief)];
    const isStrange = sum(belief.subarray(FIRST_CLASS)) < strangeBelow;
    for (; track.cursor <= this.#now - SOUNDING_DELAY; track.cursor++) {
      const age = track.cursor - onset;
      if (track.cursor > track.offset + this.#pauseOf(track) || age >= LONGEST) return false;
      const [sounding, powers] = [this.#sounding.at(track.cursor), this.#powers.at(track.cursor)];
      let heard = 0;
      for (let kind = OTHER; kind < this.#kinds; kind++) heard += (sounding[kind] * belief[kind]) / likeliest;
      if (age > this.#lasting / 2 && age < this.#lasting) raised.add(powers);
      // The network cannot say how long a sound of no class lasts, but its level can.
      const isLoud =
        isStrange &&
        age < this.#lasting &&
        sum(powers) > Math.max(strangeOverBackground * raised.background, track.power * strangeUnderPeak);
      if (heard >= leastSounding || isLoud || (age >= this.#lasting && raised.isIn(powers)))
        track.offset = track.cursor + 1;
    }
    return true;
  }

  #end(track: OpenTrack): void {
    this.#open = this.#open.filter((other) => other !== track);
    const brief = hopsIn(this.#parameters.briefOverlap);
    const rivals = [...this.#open, ...this.#recent].filter(
      ({ onset, offset }) => onset < track.offset - brief && offset > track.onset + brief,
    );
    this.#recent.push(track);
    this.#options.onEnd(track, rivals);
  }
}
