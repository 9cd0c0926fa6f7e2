// Finds sounds by judging overlapping windows. What stands out but gets no name is left to the energy detector.
import { randomUUID } from 'node:crypto';
import { SampleHistory } from '../../../audio/sample-history.js';
import type { Sound } from '../../../audio/sound.js';
import { indices } from '../../dsp/statistics.js';
import { ENVELOPE_STEP } from '../../dsp/strokes.js';
import { Detector } from '../energy/detector.js';
import type { Candidate, FinderSettings } from '../finder.js';
import type { Segment, Segmenter } from '../segment.js';
import { averagedConfidence, Joiner, type Track, type WindowClass } from './joiner.js';
import { Levels } from './levels.js';
import type { WindowParameters } from './parameters.js';
import { SlidingWindow } from './window.js';

export interface WindowJudge {
  classes: readonly WindowClass[];
  parameters: WindowParameters;
  /** From 0 to 1 for each class, on its own. At the usual sensitivity, 0.5 is enough. The samples are not kept. */
  confidences(window: Sound): ArrayLike<number>;
}

export interface WindowEvidence {
  kind: 'windows';
  /** Absent for a sound without a name. */
  label?: string;
  /** The name of another sound within its audio. */
  overlaps?: string;
  /** Of each class. */
  confidences: Record<string, number>;
}

/** An unnamed sound is reported unless named ones cover this share of it. */
const COVERED = 0.3;

export class WindowFinder implements Segmenter {
  readonly #rate: number;
  readonly #judge: WindowJudge;
  readonly #detector: Detector;
  readonly #joiner: Joiner;
  readonly #levels: Levels;
  readonly #latest: SlidingWindow;
  readonly #audio = new SampleHistory();
  /** In samples, as are all positions: a step of the levels, and a hop. */
  readonly #step: number;
  readonly #hop: number;
  /** Since the last flush. `step` and `position` are where it began. */
  #run = { id: randomUUID(), step: 0, position: 0 };
  #judged = 0;
  /** The audio of lasting sounds, which is not kept to their ends. */
  readonly #beginnings = new WeakMap<Track, Float32Array>();
  /** What the detector has found, until all windows on it are judged; and the named sounds that may overlap it. */
  #unnamed: Segment[] = [];
  #named: { onset: number; offset: number }[] = [];
  /** The windows that may lie over an unnamed sound, each with the time of its middle. */
  #windows: { middle: number; confidences: ArrayLike<number> }[] = [];

  constructor(rate: number, judge: WindowJudge, { detector, leastConfidence }: FinderSettings) {
    this.#rate = rate;
    this.#judge = judge;
    this.#detector = new Detector(rate, detector);
    this.#joiner = new Joiner(judge.classes, judge.parameters, leastConfidence);
    this.#levels = new Levels(judge.parameters);
    this.#latest = new SlidingWindow(rate, judge.parameters.length);
    this.#step = Math.round(ENVELOPE_STEP * rate);
    this.#hop = Math.round(judge.parameters.hop / ENVELOPE_STEP) * this.#step;
  }

  push(samples: Float32Array): Candidate[] {
    const candidates: Candidate[] = [];
    for (let read = 0; read < samples.length; ) {
      const piece = samples.subarray(read, read + this.#judged + this.#hop - this.#audio.end);
      this.#audio.append(piece);
      read += piece.length;
      if (this.#audio.end < this.#judged + this.#hop) break;
      this.#takeHop();
      candidates.push(...this.#window(0), ...this.#ended(this.#levels.end));
    }
    return candidates;
  }

  flush(): Candidate[] {
    if (this.#audio.end === this.#run.position) return [];
    const { classes, parameters } = this.#judge;
    const averaged = Math.max(parameters.averaged, ...classes.map((each) => each.averaged ?? 0));
    const isJudged = this.#audio.end === this.#judged;
    if (!isJudged) this.#takeHop();
    // A sound at the very end gets as many windows as any other.
    const candidates = isJudged ? [] : this.#window(0);
    for (let hops = 1; hops < averaged; hops++) candidates.push(...this.#window(hops));
    this.#unnamed.push(...this.#detector.flush());
    candidates.push(...this.#ended(Infinity));
    this.#joiner.skip();
    this.#latest.clear();
    this.#run = { id: randomUUID(), step: this.#levels.end, position: this.#audio.end };
    return candidates;
  }

  #takeHop(): void {
    const samples = this.#audio.copy(this.#judged, this.#audio.end);
    this.#levels.push({ samples, rate: this.#rate }, this.#joiner.open.size > 0);
    this.#latest.push(samples);
    this.#unnamed.push(...this.#detector.push(samples));
    this.#judged = this.#audio.end;
  }

  /** Judges the window that ends some hops after the audio. Outside the run it is silent. */
  #window(hopsAfter: number): Candidate[] {
    const { length, hop } = this.#judge.parameters;
    if (hopsAfter > 0) this.#latest.push(new Float32Array(this.#hop));
    const first = this.#levels.end + Math.round((hopsAfter * hop - length) / ENVELOPE_STEP);
    const span = first < this.#levels.end && this.#levels.soundSince(Math.max(first, this.#run.step));
    if (!span) {
      this.#joiner.skip();
      return [];
    }
    const confidences = this.#judge.confidences(this.#latest.sound);
    this.#windows.push({ middle: this.#audio.end / this.#rate + hopsAfter * hop - length / 2, confidences });
    return this.#joiner.hear(confidences, span).map((track) => this.#candidateOf(track, false));
  }

  /** The sounds that are over by the step `now`. */
  #ended(now: number): Candidate[] {
    const { length, hop, kept, preRoll } = this.#judge.parameters;
    const ended = this.#joiner.close(now).map((track) => this.#candidateOf(track, true));
    const open = [...this.#joiner.open.values()];
    this.#named.push(...ended.map(({ onset, offset }) => ({ onset, offset })));
    const seconds = now === Infinity ? now : this.#audio.end / this.#rate;
    const named = [...this.#named, ...open.map((track) => this.#timesOf(track))];
    while (this.#unnamed.length > 0 && this.#unnamed[0].offset <= seconds - length + hop) {
      const segment = this.#unnamed.shift() as Segment;
      const { onset, offset } = segment;
      const overlaps = named.map((other) => Math.min(offset, other.offset) - Math.max(onset, other.onset));
      const covered = overlaps.reduce((sum, overlap) => sum + Math.max(0, overlap), 0);
      const over = this.#windows.filter(({ middle }) => middle > onset - hop && middle < offset + hop);
      const doubtOf = (index: number): number =>
        averagedConfidence(over.map(({ confidences }) => confidences[index] ?? 0));
      const evidence = this.#evidence(
        over.length > 0 ? indices(this.#judge.classes.length).map(doubtOf) : [],
      );
      const finding = { run: this.#run.id, id: `${onset}`, ended: true, evidence };
      if (covered < COVERED * (offset - onset)) ended.push({ ...segment, finding });
    }
    const undecided = Math.min(this.#unnamed[0]?.onset ?? Infinity, this.#detector.settled / this.#rate);
    this.#named = this.#named.filter(({ offset }) => offset > undecided);
    this.#windows = this.#windows.filter(({ middle }) => middle > undecided - hop);

    for (const track of open) {
      if ((now - track.onset) * ENVELOPE_STEP > kept && !this.#beginnings.has(track))
        this.#beginnings.set(track, this.#audioOf(track, Infinity));
    }
    const needed = (tracks: Track[]): number =>
      Math.min(this.#levels.end - Math.round(length / ENVELOPE_STEP), ...tracks.map(({ onset }) => onset));
    const uncut = open.filter((track) => !this.#beginnings.has(track));
    this.#audio.discardBefore(this.#positionOf(needed(uncut) - Math.round(preRoll / ENVELOPE_STEP)));
    this.#levels.discardBefore(needed(open));
    return ended;
  }

  #positionOf(step: number): number {
    return Math.min(this.#audio.end, this.#run.position + Math.max(0, step - this.#run.step) * this.#step);
  }

  #timesOf(track: Track): { start: number; onset: number; offset: number } {
    const first = track.onset - Math.round(this.#judge.parameters.preRoll / ENVELOPE_STEP);
    const [start, onset, offset] = [first, track.onset, track.offset].map(
      (step) => this.#positionOf(step) / this.#rate,
    );
    return { start, onset, offset };
  }

  #audioOf(track: Track, offset: number): Float32Array {
    const { kept, preRoll } = this.#judge.parameters;
    const margin = Math.round(preRoll / ENVELOPE_STEP);
    const last = Math.min(offset + margin, track.onset + Math.round(kept / ENVELOPE_STEP));
    return this.#audio.copy(this.#positionOf(track.onset - margin), this.#positionOf(last));
  }

  #evidence(confidences: number[], label?: string): WindowEvidence {
    const entries = this.#judge.classes.map((each, index) => [each.label, confidences[index] ?? 0]);
    return { kind: 'windows', label, confidences: Object.fromEntries(entries) };
  }

  #candidateOf(track: Track, ended: boolean): Candidate {
    const { index, onset, offset, confidences } = track;
    const samples = this.#beginnings.get(track) ?? this.#audioOf(track, offset);
    const evidence = this.#evidence(confidences, this.#judge.classes[index].label);
    const loudness = this.#levels.loudnessOf([onset, offset]);
    const { classes, parameters } = this.#judge;
    const endDelay = ended ? 0 : (classes[index].pause ?? parameters.pause) + parameters.hop;
    return {
      sound: { samples, rate: this.#rate },
      ...this.#timesOf(track),
      finding: { run: this.#run.id, id: `${index} ${onset}`, ended, endDelay, loudness, evidence },
    };
  }
}
