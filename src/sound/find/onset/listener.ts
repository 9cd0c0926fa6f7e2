import { SampleHistory } from '../../../audio/sample-history.js';
import type { Sound } from '../../../audio/sound.js';
import { Habituation } from '../../decide/habituation.js';
import { standsAlone } from '../../decide/isolation.js';
import { type Opinion, opinionOf } from '../../decide/opinion.js';
import { type Sensitivity, USUAL_SENSITIVITY } from '../../decide/sensitivity.js';
import { rowOf } from '../../dsp/matrix.js';
import { largest, quantile } from '../../dsp/statistics.js';
import { type Classification, UNKNOWN } from '../../model/classification.js';
import type { Segment, Segmenter } from '../segment.js';
import { BANDS, BandStream, bandsOf, HOP, levelsOf } from './bands.js';
import { Contrast } from './contrast.js';
import type { Room } from './data.js';
import { difference } from './shape.js';
import { LOOK_AHEAD, strengthOf, type Track, Tracker } from './tracker.js';

export interface RoomModel {
  room: Room;
  labels: readonly string[];
  classify(sound: Sound): Classification;
}

/** Seconds of audio in a segment: before the onset, after the offset, in an early one, and at most. */
const PRE_ROLL = 0.15;
const TAIL = 0.1;
const EARLY_LENGTH = 0.28;
const LONGEST = 6;
const SHORTEST = 0.2;
/** An early name cannot be taken back, so it needs this share of the remaining confidence too. */
const EARLY_MARGIN = 0.25;
/** An onset that is this likely, or that stands out alone, is reported, if only as unknown: it may be taught next. */
const LIKELY = 0.5;
/** A stream that is no longer, and whose power varies by this factor, may be a clip of one sound. */
const LONGEST_CLIP = 4;
const CLIP_RANGE = 30;
const SAME_OUTLINE = 0.25;
const HOP_VALUES = 2 * BANDS;

/** The listening since the start of the stream or its last break. */
interface Run {
  /** The position of its first sample in the stream. */
  origin: number;
  hops: number;
  bands: BandStream;
  /** The first runs ahead by as much audio as has come at once. The second is at the tracker's hop. */
  contrast: Contrast;
  present: Contrast;
  history: Float32Array[];
  tracker: Tracker;
  habituation: Habituation;
}

/** Finds and names the sounds of a stream with a room model. They may overlap, and come in the order of their ends. */
export class RoomListener implements Segmenter {
  readonly #rate: number;
  readonly #model: RoomModel;
  readonly #sensitivity: Sensitivity;
  readonly #audio = new SampleHistory();
  /** The beginnings of sounds that have outlasted the audio that is kept. */
  readonly #beginnings = new WeakMap<Track, Float32Array>();
  readonly #announced = new WeakSet<Track>();
  #reported = false;
  #run: Run | undefined;
  #found: Segment[] = [];

  constructor(rate: number, model: RoomModel, sensitivity: Sensitivity) {
    this.#rate = rate;
    this.#model = model;
    this.#sensitivity = sensitivity;
  }

  push(samples: Float32Array): Segment[] {
    this.#run ??= this.#begin();
    const run = this.#run;
    this.#audio.append(samples);
    this.#listen(run, run.bands.push(samples));
    let needed = run.hops - 2 * LOOK_AHEAD;
    for (const track of run.tracker.open) {
      if ((run.hops - track.onset) * HOP < LONGEST + 1) needed = Math.min(needed, track.onset);
      else if (!this.#beginnings.has(track)) this.#beginnings.set(track, this.#cut(run, track, LONGEST));
    }
    if (this.#mayBeOneClip(run)) needed = 0;
    this.#audio.discardBefore(this.#positionOf(run, needed, -PRE_ROLL));
    return this.#found.splice(0);
  }

  flush(): Segment[] {
    const run = this.#run;
    if (!run) return [];
    // The network decides a second after an onset, so it is given that much of the background.
    const floor = run.contrast.floor.slice();
    this.#listen(
      run,
      new Float32Array((LOOK_AHEAD + 2) * HOP_VALUES).map((_, at) => 1.5 * floor[at % BANDS]),
    );
    run.tracker.endAll();
    if (this.#mayBeOneClip(run)) this.#nameClip();
    this.#run = undefined;
    return this.#found.splice(0);
  }

  #mayBeOneClip({ origin }: Run): boolean {
    return origin === 0 && !this.#reported && this.#audio.end <= LONGEST_CLIP * this.#rate;
  }

  /** The network takes what fills a stream from its first sample for background, but a clip is cut just so. */
  #nameClip(): void {
    const sound = { samples: this.#audio.copy(0, this.#audio.end), rate: this.#rate };
    const levels = levelsOf(bandsOf(sound));
    if (!(largest(levels) > CLIP_RANGE * quantile(levels, 0.05))) return;
    const classification = this.#model.classify(sound);
    if (
      classification.novelty > 0.5 ||
      classification.confidence < this.#leastConfidence(classification.best)
    )
      return;
    const [segment, identity] = [{ sound, start: 0, onset: 0, offset: this.#audio.end / this.#rate }, {}];
    for (const early of [true, false])
      this.#found.push({ ...segment, named: { classification, early, identity } });
  }

  #begin(): Run {
    const { room } = this.#model;
    const run: Run = {
      origin: this.#audio.end,
      hops: 0,
      bands: new BandStream(this.#rate),
      contrast: new Contrast(),
      present: new Contrast(),
      history: room.network.newHistory(),
      habituation: new Habituation(),
      tracker: new Tracker({
        pauses: room.pauses,
        isSure: (belief) => {
          const { best, confidence } = opinionOf(belief, this.#model.labels);
          const least = this.#leastConfidence(best);
          return confidence >= least + EARLY_MARGIN * (1 - least);
        },
        onSure: (track) => {
          if (!run.habituation.isHabitual(track) && !this.#isMarked(track))
            this.#announce(run, track, opinionOf(track.belief, this.#model.labels));
        },
        onEnd: (track, rival) => this.#conclude(run, track, rival),
      }),
    };
    return run;
  }

  #listen(run: Run, powers: Float32Array): void {
    const { network } = this.#model.room;
    for (let at = 0; at < powers.length; at += network.capacity * HOP_VALUES) {
      const stretch = powers.subarray(at, at + network.capacity * HOP_VALUES);
      const { early, sounding, late } = network.forward(run.contrast.push(stretch), run.history);
      for (let hop = 0; hop < early.rows; hop++, run.hops++) {
        const frames = stretch.subarray(hop * HOP_VALUES, (hop + 1) * HOP_VALUES);
        run.present.push(frames);
        run.habituation.push(frames);
        run.tracker.push(
          { early: rowOf(early, hop), sounding: rowOf(sounding, hop), late: rowOf(late, hop) },
          frames,
        );
      }
    }
  }

  /** Practice teaches the network to pass over sounds like a false alarm. This stops those that begin just as it did. */
  #isMarked({ outline }: Track): boolean {
    return this.#model.room.falseAlarms.some((marked) => difference(outline, marked) < SAME_OUTLINE);
  }

  #leastConfidence(label: string): number {
    return this.#sensitivity.leastConfidence(label, USUAL_SENSITIVITY);
  }

  /** The sample that lies some seconds after the middle of a hop, within the audio of the run. */
  #positionOf({ origin }: Run, hop: number, seconds = 0): number {
    const position = origin + Math.round(((hop + 0.5) * HOP + seconds) * this.#rate);
    return Math.max(origin, Math.min(this.#audio.end, position));
  }

  /** The audio from the pre-roll until `seconds` after the onset. */
  #cut(run: Run, track: Track, seconds: number): Float32Array {
    const [from, to] = [-PRE_ROLL, seconds].map((shift) => this.#positionOf(run, track.onset, shift));
    return this.#beginnings.get(track)?.subarray(0, to - from) ?? this.#audio.copy(from, to);
  }

  /** Undefined for an onset in the background that was added after the end. */
  #segment(run: Run, track: Track, duration: number, kept: number): Segment | undefined {
    const [start, onset, offset] = [-PRE_ROLL, 0, duration].map(
      (shift) => this.#positionOf(run, track.onset, shift) / this.#rate,
    );
    if (offset <= onset) return undefined;
    return { sound: { samples: this.#cut(run, track, kept), rate: this.#rate }, start, onset, offset };
  }

  #announce(run: Run, track: Track, opinion: Opinion): void {
    const segment = this.#segment(run, track, EARLY_LENGTH, EARLY_LENGTH);
    if (!segment) return;
    this.#announced.add(track);
    this.#found.push({
      ...segment,
      named: { classification: { label: opinion.best, ...opinion }, early: true, identity: track },
    });
  }

  #conclude(run: Run, track: Track, rival: number): void {
    const duration = (track.offset - track.onset) * HOP;
    const segment = this.#segment(
      run,
      track,
      duration,
      Math.min(LONGEST, Math.max(SHORTEST, duration) + TAIL),
    );
    if (!segment) return;
    const classification = this.#model.classify(segment.sound);
    const isAlone = rival <= LIKELY && standsAlone(segment, run.present.floor);
    const company = rival > LIKELY ? 'overlapped' : isAlone ? 'none' : 'background';
    const opinion = opinionOf(track.belief, this.#model.labels, { classification, company });
    const isBackground = run.habituation.judge(track, opinion) || this.#isMarked(track);
    const isNamed =
      !isBackground && opinion.novelty <= 1 && opinion.confidence >= this.#leastConfidence(opinion.best);
    const announced = this.#announced.has(track);
    if (isNamed && !announced) this.#announce(run, track, opinion);
    const strength = strengthOf(track.belief);
    const isSomething = strength >= LIKELY || (strength > rival && run.habituation.breaksSilence(track));
    if (!isNamed && !announced && (isBackground || !isSomething)) return;
    this.#reported = true;
    const label = isNamed ? opinion.best : UNKNOWN;
    this.#found.push({
      ...segment,
      named: { classification: { label, ...opinion }, early: false, identity: track },
    });
  }
}
