import { randomUUID } from 'node:crypto';
import { SampleHistory } from '../../../audio/sample-history.js';
import { rowOf } from '../../dsp/matrix.js';
import { largest, quantile, sum } from '../../dsp/statistics.js';
import type { Candidate, FinderSettings } from '../finder.js';
import type { Segment, Segmenter } from '../segment.js';
import { BANDS, BandStream, bandsOf, HOP, levelsOf } from './bands.js';
import type { Room } from './data.js';
import type { ClipEvidence, OnsetEvidence } from './evidence.js';
import { isIsolated } from './isolation.js';
import { FALSE_ALARM, sampleOf } from './material.js';
import { FIRST_CLASS } from './network/layers.js';
import { NoiseNormaliser } from './noise-normaliser.js';
import { firstOpinion } from './opinion.js';
import { peakPatternOfSample } from './patterns.js';
import { kindOf, LOOK_AHEAD, strengthOf, type Track, Tracker } from './tracker.js';

const HOP_VALUES = 2 * BANDS;

const decibelsOf = (power: number): number => 10 * Math.log10(power + 1e-12);

/** The listening since the start of the stream or its last break. */
interface Run {
  id: string;
  /** The position of its first sample in the stream. */
  origin: number;
  hops: number;
  /** The room's running median level, in dB. */
  median: number;
  bands: BandStream;
  /** The first runs ahead by as much audio as has come at once. The second is at the tracker's hop. */
  ahead: NoiseNormaliser;
  present: NoiseNormaliser;
  history: Float32Array[];
  tracker: Tracker;
}

/** Finds sounds with the onset network. They may overlap. One comes as it begins if the network is sure, and each as it ends. */
export class OnsetFinder implements Segmenter {
  readonly #rate: number;
  readonly #room: Room;
  readonly #settings: FinderSettings;
  readonly #audio = new SampleHistory();
  /** The beginnings of sounds that have outlasted the audio that is kept. */
  readonly #beginnings = new WeakMap<Track, Float32Array>();
  #run: Run | undefined;
  #found: Candidate[] = [];

  constructor(rate: number, room: Room, settings: FinderSettings) {
    this.#rate = rate;
    this.#room = room;
    this.#settings = settings;
  }

  push(samples: Float32Array): Candidate[] {
    this.#run ??= this.#begin();
    const run = this.#run;
    const { longestCut, preRoll } = this.#room.parameters;
    this.#audio.append(samples);
    this.#listen(run, run.bands.push(samples));
    let needed = run.hops - 2 * LOOK_AHEAD;
    for (const track of run.tracker.open) {
      if ((run.hops - track.onset) * HOP < longestCut + 1) needed = Math.min(needed, track.onset);
      else if (!this.#beginnings.has(track)) this.#beginnings.set(track, this.#cut(run, track, longestCut));
    }
    if (this.#mayBeOneClip(run)) needed = 0;
    this.#audio.discardBefore(this.#positionOf(run, needed, -preRoll));
    return this.#found.splice(0);
  }

  flush(): Candidate[] {
    const run = this.#run;
    if (!run) return [];
    // The network decides a second after an onset, so it is given that much of the background.
    const floor = run.ahead.floor.slice();
    this.#listen(
      run,
      new Float32Array((LOOK_AHEAD + 2) * HOP_VALUES).map((_, at) => 1.5 * floor[at % BANDS]),
    );
    run.tracker.endAll();
    if (this.#mayBeOneClip(run)) this.#offerClip(run);
    this.#run = undefined;
    return this.#found.splice(0);
  }

  #mayBeOneClip({ origin }: Run): boolean {
    return origin === 0 && this.#audio.end <= this.#room.parameters.clipSeconds * this.#rate;
  }

  #offerClip({ id }: Run): void {
    const sound = { samples: this.#audio.copy(0, this.#audio.end), rate: this.#rate };
    const levels = levelsOf(bandsOf(sound));
    if (!(largest(levels) > this.#room.parameters.clipRange * quantile(levels, 0.05))) return;
    const peakPattern = peakPatternOfSample(sampleOf(sound, FALSE_ALARM));
    const evidence: ClipEvidence = { kind: 'clip', peakPattern };
    const finding = { run: id, id, ended: true, evidence };
    this.#found.push({ sound, start: 0, onset: 0, offset: this.#audio.end / this.#rate, finding });
  }

  #begin(): Run {
    const { network, pauses, labels, parameters } = this.#room;
    const { earlyMargin, earlyLength, shortestCut, longestCut, tail } = parameters;
    const run: Run = {
      id: randomUUID(),
      origin: this.#audio.end,
      hops: 0,
      median: 0,
      bands: new BandStream(this.#rate),
      ahead: new NoiseNormaliser(),
      present: new NoiseNormaliser(),
      history: network.newHistory(),
      tracker: new Tracker({
        parameters,
        pauses,
        isSure: (belief) => {
          const { best, confidence } = firstOpinion({ belief, labels }, parameters);
          const least = this.#settings.leastConfidence(best);
          return confidence >= least + earlyMargin * (1 - least);
        },
        onSure: (track) => this.#offer(run, track, this.#segment(run, track, earlyLength, earlyLength)),
        onEnd: (track, rivals) => {
          const duration = (track.offset - track.onset) * HOP;
          const kept = Math.min(longestCut, Math.max(shortestCut, duration) + tail);
          this.#offer(run, track, this.#segment(run, track, duration, kept), rivals);
        },
      }),
    };
    return run;
  }

  #listen(run: Run, powers: Float32Array): void {
    const { network, parameters } = this.#room;
    for (let at = 0; at < powers.length; at += network.capacity * HOP_VALUES) {
      const stretch = powers.subarray(at, at + network.capacity * HOP_VALUES);
      const { early, sounding, late } = network.forward(run.ahead.push(stretch), run.history);
      for (let hop = 0; hop < early.rows; hop++, run.hops++) {
        const frames = stretch.subarray(hop * HOP_VALUES, (hop + 1) * HOP_VALUES);
        const step = run.hops === 0 ? Infinity : Math.max(parameters.medianStep, 10 / run.hops);
        run.median += Math.max(-step, Math.min(step, decibelsOf(sum(frames)) - run.median));
        run.present.push(frames);
        run.tracker.push(
          { early: rowOf(early, hop), sounding: rowOf(sounding, hop), late: rowOf(late, hop) },
          frames,
        );
      }
    }
  }

  /** The sample that lies some seconds after the middle of a hop, within the audio of the run. */
  #positionOf({ origin }: Run, hop: number, seconds = 0): number {
    const position = origin + Math.round(((hop + 0.5) * HOP + seconds) * this.#rate);
    return Math.max(origin, Math.min(this.#audio.end, position));
  }

  /** The audio from the pre-roll until `seconds` after the onset. */
  #cut(run: Run, track: Track, seconds: number): Float32Array {
    const { preRoll } = this.#room.parameters;
    const [from, to] = [-preRoll, seconds].map((shift) => this.#positionOf(run, track.onset, shift));
    return this.#beginnings.get(track)?.subarray(0, to - from) ?? this.#audio.copy(from, to);
  }

  /** Undefined for an onset in the background that was added after the end. */
  #segment(run: Run, track: Track, duration: number, kept: number): Segment | undefined {
    const [start, onset, offset] = [-this.#room.parameters.preRoll, 0, duration].map(
      (shift) => this.#positionOf(run, track.onset, shift) / this.#rate,
    );
    if (offset <= onset) return undefined;
    return { sound: { samples: this.#cut(run, track, kept), rate: this.#rate }, start, onset, offset };
  }

  /** Only a sound that has ended has `rivals`. */
  #offer(run: Run, track: Track, segment: Segment | undefined, rivals?: Track[]): void {
    if (!segment) return;
    const { labels, parameters } = this.#room;
    const { belief, onset, power, raised, loudnessPattern, peakPattern } = track;
    const others = rivals?.map((other) => other.belief) ?? [];
    const rival = Math.max(0, ...others.map(strengthOf));
    const likely = others.filter((other) => strengthOf(other) > parameters.likelyOnset);
    const evidence: OnsetEvidence = {
      kind: 'onset',
      labels,
      belief,
      time: onset * HOP,
      loudnessPattern,
      peakPattern,
      prominence: decibelsOf(power) - run.median,
      rise: decibelsOf(power / (raised.background + 1e-12)),
      rival,
      beside: likely.flatMap((other) => labels[kindOf(other) - FIRST_CLASS] ?? []),
      isolated:
        rivals !== undefined && likely.length === 0 && isIsolated(segment, run.present.floor, parameters),
    };
    const finding = { run: run.id, id: `${run.id} ${onset}`, ended: rivals !== undefined, evidence };
    this.#found.push({ ...segment, finding });
  }
}
