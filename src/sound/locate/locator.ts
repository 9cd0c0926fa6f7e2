import type { IntakeOptions } from '../../audio/intake/intake.js';
import type { AudioBlock } from '../../audio/sound.js';
import { checkRange } from '../../checks.js';
import { isMasked, type MicrophoneArray } from './array.js';
import type { PackedCells } from './cells.js';
import { FRAME_SECONDS } from './frames.js';
import { DirectionHistory, type Frame } from './history.js';
import { type Observation, observationsIn } from './observation.js';
import type { ScoredCell } from './scorer.js';
import { MAX_ACTIVE, MIN_CERTAINTY, type TrackedSource, Tracker } from './tracker.js';

/** Which channels a locator hears, and how long it remembers a source. */
export interface LocatorOptions extends Pick<IntakeOptions, 'useChannels'> {
  /** Seconds of silence through which a source keeps its id. The default is 3. */
  hold?: number;
}

/** All sources at one moment. */
export interface SourceUpdate {
  /** Seconds: the end of the audio that went into it. */
  time: number;
  /** Those that pause too. */
  sources: TrackedSource[];
}

const UPDATE_FRAMES = 4;
/** How many of the latest frames are searched for what is new, and how many for what is strongest. */
const FRESH_FRAMES = 28;
const STRONG_FRAMES = 7;
/** Audio that ends within this many seconds has shown no background, so whatever is in it counts. */
const CLIP_SECONDS = 1.5;
/** The evidence that a source in such a clip needs: in all, and as a share of the strongest's. */
const CLIP_EVIDENCE = 40;
const CLIP_SHARE = 0.3;

/**
 * Finds and follows up to three sources at once in the audio of a microphone array, in constant memory. The
 * results do not depend on how the audio is cut into blocks.
 */
export class Locator {
  /** @internal */
  readonly history: DirectionHistory;
  readonly #array: MicrophoneArray;
  readonly #tracker: Tracker;
  readonly #fresh: ScoredCell[][] = [];
  readonly #strong: ScoredCell[][] = [];
  readonly #loudFrames = new WeakSet<ScoredCell[]>();
  #frames = 0;
  #latest = -Infinity;
  #loud = false;
  #hasSources = false;
  #hadSources = false;

  constructor(array: MicrophoneArray, { hold = 3, useChannels }: LocatorOptions = {}) {
    checkRange('hold', hold, 0, 3600);
    this.history = new DirectionHistory(array, useChannels);
    this.#array = array;
    this.#tracker = new Tracker(hold);
  }

  /**
   * Gives an update for each 64 ms of audio in which there are sources, and an empty one when the last has gone.
   * `time` is that of the block's first sample in seconds; without it, the clock counts samples from 0.
   */
  push(block: AudioBlock, time?: number): SourceUpdate[] {
    return this.#follow(this.history.push(block, time));
  }

  /**
   * The last updates, at the end of the audio or at a gap in it. They end with no source. If more audio
   * follows within the hold, the sources are back with their ids.
   */
  flush(): SourceUpdate[] {
    const updates = this.#follow(this.history.flush());
    const { end } = this.history;
    if (this.#frames % UPDATE_FRAMES > 0) updates.push(...this.#update());
    this.#forgetCells();
    if (!this.#hadSources && this.#frames * FRAME_SECONDS < CLIP_SECONDS) updates.push(...this.#wholeClip());
    return [...updates, ...this.#report(end, [])];
  }

  #follow(frames: readonly Frame[]): SourceUpdate[] {
    return frames.flatMap(({ time, fresh, strong, loud }) => {
      if (Math.abs(time - this.#latest) > FRESH_FRAMES * FRAME_SECONDS) this.#forgetCells();
      if (time < this.#latest - FRESH_FRAMES * FRAME_SECONDS) this.#tracker.clear();
      this.#latest = time;
      this.#loud ||= loud;
      this.#slide(this.#fresh, FRESH_FRAMES, fresh, time);
      // Frames overlap by half, so every other one is enough for what lasts.
      const cells = ++this.#frames % 2 === 0 && this.#slide(this.#strong, STRONG_FRAMES, strong, time);
      if (cells && loud) this.#loudFrames.add(cells);
      return this.#frames % UPDATE_FRAMES === 0 ? this.#update() : [];
    });
  }

  #slide(window: ScoredCell[][], length: number, cells: PackedCells, time: number): ScoredCell[] {
    const { scorer } = this.history;
    if (window.push(scorer.score(cells, time)) > length) scorer.release(window.shift() ?? []);
    return window[window.length - 1];
  }

  #forgetCells(): void {
    for (const cells of [...this.#fresh.splice(0), ...this.#strong.splice(0)])
      this.history.scorer.release(cells);
  }

  #observations(window: readonly ScoredCell[][], most?: number): Observation[] {
    const cells = ([] as ScoredCell[]).concat(...window);
    const observations = observationsIn(this.history.scorer, cells, most);
    return observations.filter(({ azimuth }) => !isMasked(this.#array, azimuth)).slice(0, MAX_ACTIVE);
  }

  #update(): SourceUpdate[] {
    const isNew = this.#fresh.slice(-UPDATE_FRAMES).some((cells) => cells.length > 0);
    if (isNew) this.#tracker.see(this.#observations(this.#fresh), this.#loud);
    // Beside a loud sound, what is heard only of the background must not keep a source alive.
    const strong = this.#strong.filter((cells) => !this.#loud || this.#loudFrames.has(cells));
    this.#tracker.seeStrongest(this.#observations(strong, 1)[0], this.#loud);
    this.#loud = false;
    return this.#report(this.#latest + FRAME_SECONDS, this.#tracker.sourcesAt(this.#latest));
  }

  #wholeClip(): SourceUpdate[] {
    const { end } = this.history;
    const observations = this.history.withCells(['fresh', 'strong'], -Infinity, end, (cells) =>
      this.#observations([cells]),
    );
    const least = Math.max(CLIP_EVIDENCE, ...observations.map(({ evidence }) => CLIP_SHARE * evidence));
    const found = observations.filter(
      ({ evidence, certainty }) => evidence >= least && certainty >= MIN_CERTAINTY,
    );
    for (const observation of found) this.#tracker.accept(observation);
    const sources = this.#tracker.sourcesAt(Math.min(...found.map(({ last }) => last)));
    this.#tracker.clear();
    return this.#report(end, sources);
  }

  #report(time: number, sources: TrackedSource[]): SourceUpdate[] {
    const isNews = this.#hasSources || sources.length > 0;
    this.#hasSources = sources.length > 0;
    this.#hadSources ||= isNews;
    return isNews ? [{ time, sources }] : [];
  }
}
