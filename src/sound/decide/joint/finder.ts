// Hears a stream in two ways at once: by a pretrained network's windows, and by the onset network if there is one.
// It follows its model through lessons and retraining, so the stream is never started anew.
import { randomUUID } from 'node:crypto';
import { SampleHistory } from '../../../audio/sample-history.js';
import type { Sound } from '../../../audio/sound.js';
import { ENVELOPE_STEP } from '../../dsp/strokes.js';
import type { Candidate, FinderSettings } from '../../find/finder.js';
import type { Room } from '../../find/onset/data.js';
import type { OnsetEvidence } from '../../find/onset/evidence.js';
import { OnsetFinder } from '../../find/onset/finder.js';
import { strengthOf } from '../../find/onset/tracker.js';
import type { Segmenter } from '../../find/segment.js';
import { type WindowEvidence, WindowFinder } from '../../find/windows/finder.js';
import type { WindowClass } from '../../find/windows/joiner.js';
import type { WindowParameters } from '../../find/windows/parameters.js';
import type { Likeness } from '../../name/likeness/judge.js';
import type { Recalled } from '../../name/likeness/recall.js';
import { Habituation } from '../habituation.js';
import type { OnsetCase, OnsetVerdict } from '../onset-odds.js';
import { Arbiter, type Claim } from './arbiter.js';

/** All that a model gives this finder. */
export interface JointJudge {
  classes: readonly WindowClass[];
  /** By class: how many clips it was taught by. */
  clips: readonly number[];
  parameters: WindowParameters;
  likenessOf(window: Sound): Likeness;
  /** The lesson that a sound is, if any: the index of its class, or a negative one for no class. */
  recall(sound: Sound, isBeginning: boolean): Recalled;
  /** `version` differs with the network's weights and labels. */
  onsets?: { room: Room; verdictOf(sound: OnsetCase): OnsetVerdict; version: string };
}

/** An onset network that answers for the sounds which begin from one time until another. Times are in seconds. */
interface Shift extends NonNullable<JointJudge['onsets']> {
  finder: OnsetFinder;
  habituation: Habituation;
  origin: number;
  from: number;
  until: number;
}

type Naming = Pick<WindowEvidence, 'label' | 'confidences'>;

/** Seconds: a new network listens this long before it takes over, and the old one this long afterwards. */
const [WARM_UP, HAND_OVER] = [3, 10];
/** Seconds: the windows that speak of a sound have their middles from before its onset to after its end. */
const [BEFORE, AFTER] = [0.3, 0.5];
const MOST_WINDOWS = 1300;

export class JointFinder implements Segmenter {
  readonly #rate: number;
  readonly #settings: FinderSettings;
  readonly #latest: () => JointJudge;
  #judge: JointJudge;
  /** Every class that the stream has known, so that the windows' indices stay. */
  readonly #classes: WindowClass[] = [];
  readonly #windows: WindowFinder;
  #shifts: Shift[] = [];
  #arbiter = new Arbiter();
  readonly #audio = new SampleHistory();
  /** In samples: a hop of the windows, and where the present one began. */
  readonly #hop: number;
  #hopStart = 0;
  #run = randomUUID();
  #heard: { middle: number; likeness: Likeness }[] = [];
  /** The onset network's sounds that have ended, until the windows over them are judged. */
  readonly #pending = new Map<string, { candidate: Candidate; shift: Shift }>();
  /** Those of the windows' sounds that the arbiter has. */
  readonly #disputed = new Set<string>();
  /** What lessons say of the windows' sounds that have begun, by id. */
  readonly #recalled = new Map<string, Naming | undefined>();

  constructor(rate: number, latest: () => JointJudge, settings: FinderSettings) {
    this.#rate = rate;
    this.#settings = settings;
    this.#latest = latest;
    this.#judge = latest();
    const { parameters } = this.#judge;
    this.#hop = Math.round(parameters.hop / ENVELOPE_STEP) * Math.round(ENVELOPE_STEP * rate);
    const confidences = (window: Sound): number[] => this.#confidences(window);
    this.#windows = new WindowFinder(rate, { classes: this.#classes, parameters, confidences }, settings);
    this.#follow(this.#judge, 0);
  }

  get #now(): number {
    return this.#audio.end / this.#rate;
  }

  push(samples: Float32Array): Candidate[] {
    const latest = this.#latest();
    if (latest !== this.#judge) this.#follow(latest, WARM_UP);
    const found: Candidate[] = [];
    // Decisions fall at the ends of hops, and so do not depend on how the stream is split.
    for (let read = 0; read < samples.length; ) {
      const piece = samples.subarray(read, read + this.#hopStart + this.#hop - this.#audio.end);
      read += piece.length;
      this.#audio.append(piece);
      for (const shift of this.#shifts) this.#takeOnsets(shift, shift.finder.push(piece));
      found.push(...this.#arbiter.take(), ...this.#takeWindows(this.#windows.push(piece)));
      if (this.#audio.end === this.#hopStart + this.#hop) found.push(...this.#endHop(this.#now));
    }
    return this.#inRun(found);
  }

  flush(): Candidate[] {
    for (const shift of this.#shifts) this.#takeOnsets(shift, shift.finder.flush());
    const found = this.#inRun([...this.#takeWindows(this.#windows.flush()), ...this.#endHop(Infinity)]);
    [this.#run, this.#arbiter, this.#heard] = [randomUUID(), new Arbiter(), []];
    return found;
  }

  #inRun(candidates: Candidate[]): Candidate[] {
    return candidates.map((each) => ({
      ...each,
      finding: each.finding && { ...each.finding, run: this.#run },
    }));
  }

  #follow(judge: JointJudge, warmUp: number): void {
    const indexIn = (classes: readonly WindowClass[], label: string): number =>
      classes.findIndex((known) => known.label === label);
    for (const each of judge.classes) {
      const index = indexIn(this.#classes, each.label);
      this.#classes[index < 0 ? this.#classes.length : index] = each;
    }
    const places = judge.classes.map(({ label }) => indexIn(this.#judge.classes, label));
    const moved = (values: number[]): number[] => places.map((place) => values[place] ?? 0);
    for (const { likeness } of this.#heard)
      Object.assign(likeness, { likeness: moved(likeness.likeness), scores: moved(likeness.scores) });
    this.#judge = judge;
    const { onsets } = judge;
    if (onsets?.version === this.#shifts.find(({ until }) => until === Infinity)?.version) return;
    const [origin, from] = [this.#now, this.#now + warmUp];
    for (const shift of this.#shifts) shift.until = Math.min(shift.until, from);
    if (!onsets) return;
    // The network alone is held to what a room model asks of it, before a window is spent on the sound.
    const margin = 0.5 - onsets.room.parameters.sensitivity;
    const leastConfidence = (label: string): number => this.#settings.leastConfidence(label) + margin;
    const finder = new OnsetFinder(this.#rate, onsets.room, { ...this.#settings, leastConfidence });
    const habituation = new Habituation(onsets.room.parameters);
    this.#shifts.push({ ...onsets, finder, habituation, origin, from, until: Infinity });
  }

  #confidences(window: Sound): number[] {
    const { likenessOf, classes, parameters } = this.#judge;
    const likeness = likenessOf(window);
    if (this.#shifts.length > 0) this.#heard.push({ middle: this.#now - parameters.length / 2, likeness });
    if (this.#heard.length > MOST_WINDOWS) this.#heard.shift();
    const byLabel = new Map(classes.map(({ label }, index) => [label, likeness.confidences[index]]));
    return this.#classes.map(({ label }) => byLabel.get(label) ?? 0);
  }

  /** Gives those that the onset network has no say in. */
  #takeWindows(candidates: Candidate[]): Candidate[] {
    const { classes, clips } = this.#judge;
    return (candidates as Claim[]).filter((claim) => {
      const { id, ended, evidence } = claim.finding;
      const isNew = !this.#recalled.has(id);
      const lesson = this.#recalled.get(id) ?? this.#recall(claim.sound, false);
      const isTaught = clips[classes.findIndex(({ label }) => label === evidence.label)] > 0;
      // One that comes only as it ends has no name, unless a lesson gives it one.
      if (isNew && (ended || (isTaught && this.#shifts.length > 0))) this.#disputed.add(id);
      Object.assign(evidence, lesson);
      if (ended) this.#recalled.delete(id);
      else this.#recalled.set(id, lesson);
      if (!this.#disputed.has(id)) return ended || evidence.label !== undefined;
      if (ended) this.#disputed.delete(id);
      this.#arbiter.window(claim);
      return false;
    });
  }

  #recall(sound: Sound, isBeginning: boolean): Naming | undefined {
    const lesson = this.#judge.recall(sound, isBeginning);
    if (!lesson) return undefined;
    const label: string | undefined = this.#judge.classes[lesson.label]?.label;
    const confidences = label === undefined ? {} : { [label]: Math.min(1, lesson.likeness) };
    const isNamed = label !== undefined && lesson.likeness >= this.#settings.leastConfidence(label);
    return { label: isNamed ? label : undefined, confidences };
  }

  #takeOnsets(shift: Shift, candidates: Candidate[]): void {
    for (const { sound, finding, ...times } of candidates) {
      const [start, onset, offset] = [times.start, times.onset, times.offset].map(
        (time) => time + shift.origin,
      );
      if (finding?.evidence.kind !== 'onset' || onset < shift.from || onset >= shift.until) continue;
      const candidate = { sound, start, onset, offset, finding };
      if (finding.ended) this.#pending.set(finding.id, { candidate, shift });
      else {
        const end = Math.min(this.#audio.end, Math.round(offset * this.#rate));
        const samples = new Float32Array(Math.round(this.#judge.parameters.length * this.#rate));
        const first = Math.max(0, end - samples.length);
        samples.set(this.#audio.copy(first, end), samples.length - (end - first));
        this.#claim(candidate, shift, [this.#judge.likenessOf({ samples, rate: this.#rate })], false);
      }
    }
  }

  #endHop(now: number): Candidate[] {
    const { length, hop } = this.#judge.parameters;
    for (const shift of this.#shifts)
      if (now > shift.until + HAND_OVER) this.#takeOnsets(shift, shift.finder.flush());
    this.#shifts = this.#shifts.filter(({ until }) => !(now > until + HAND_OVER));
    for (const [id, { candidate, shift }] of this.#pending) {
      const last = Math.min(candidate.offset, candidate.onset + shift.room.parameters.longestCut) + AFTER;
      const over = this.#heard.filter(({ middle }) => middle > candidate.onset - BEFORE && middle < last);
      const isLast = now + hop - length / 2 >= last;
      if (isLast) this.#pending.delete(id);
      this.#claim(
        candidate,
        shift,
        over.map(({ likeness }) => likeness),
        isLast,
      );
    }
    this.#arbiter.settle(now, this.#pending);
    this.#hopStart = this.#audio.end;
    this.#audio.discardBefore(this.#audio.end - Math.ceil(2 * length * this.#rate));
    return this.#arbiter.take();
  }

  #claim(
    candidate: Candidate,
    { room, verdictOf, habituation }: Shift,
    windows: Likeness[],
    isLast: boolean,
  ): void {
    const { classes, clips, parameters } = this.#judge;
    const finding = candidate.finding as NonNullable<Candidate['finding']>;
    const evidence = finding.evidence as OnsetEvidence;
    const [labels, seconds] = [classes.map(({ label }) => label), candidate.offset - candidate.onset];
    const verdict: Partial<OnsetVerdict> =
      windows.length > 0 && labels.length > 0
        ? verdictOf({ evidence, seconds, labels, clips, windows, isEarly: !finding.ended })
        : {};
    const { label = '', confidence = 0, confidences = {}, clues } = verdict;
    const isHabitual = isLast
      ? habituation.judge(evidence, { confidence, novelty: 0 })
      : habituation.isHabitual(evidence);
    const isNamed = clues && !isHabitual && confidence >= this.#settings.leastConfidence(label);
    const isLikely = isLast && strengthOf(evidence.belief) >= room.parameters.likelyOnset;
    const lesson = isNamed || isLikely ? this.#recall(candidate.sound, !finding.ended) : undefined;
    const named = { kind: 'windows' as const, label: isNamed ? label : undefined, confidences, ...lesson };
    const endDelay = parameters.pause + parameters.hop;
    this.#arbiter.onset({ ...candidate, finding: { ...finding, endDelay, evidence: named } });
  }
}
