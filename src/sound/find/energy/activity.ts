import { NoiseFloor } from './noise-floor.js';
import { type Span, SpanFinder, type SpanSettings } from './span-finder.js';

/** The first frames are judged only when this many are in, since a stream may begin with a sound. */
const WARM_UP_FRAMES = 200;
/** Fewer frames than this say too little about the background to judge anything by. */
const FEWEST_FRAMES = 20;
/** Noise that sets in this early and stays is the microphone coming on. */
const START_UP_FRAMES = 90;
/** So many frames can show that the background has risen. */
const RISEN_FRAMES = 100;

/** Finds the spans of frames in which band levels stand out from the background. */
export class ActivityTracker {
  readonly #settings: SpanSettings;
  readonly #floor: NoiseFloor;
  readonly #finder: SpanFinder;
  /** The latest frames: all during the warm-up, later those of the open sound. */
  #kept: number[][] = [];
  #frames = 0;
  #isWarm = false;
  #floorRose = false;

  constructor(steadySpread: readonly number[], settings: SpanSettings) {
    this.#settings = settings;
    this.#floor = new NoiseFloor(steadySpread);
    this.#finder = new SpanFinder(settings);
  }

  /** The number of frames so far. */
  get frames(): number {
    return this.#frames;
  }

  /** The first frame of the open sound, or of those not yet judged. */
  get undecidedSince(): number {
    return this.#isWarm ? (this.#finder.openSince ?? this.#frames) : this.#frames - this.#kept.length;
  }

  /** The spans that this frame completes. */
  push(levels: number[]): Span[] {
    const frame = this.#frames++;
    this.#kept.push(levels);
    if (!this.#isWarm) return this.#kept.length < WARM_UP_FRAMES ? [] : this.#warmUp();
    if (this.#floor.follow(levels)) this.#floorRose = true;
    const span = this.#finder.step(frame, this.#floor.prominence(levels));
    if (this.#finder.openSince !== undefined) return span ? this.#finish(span, false) : [];
    this.#floor.learn(levels);
    return this.#finish(span, this.#floorRose);
  }

  /** Closes the open span. The floor is kept for what follows. */
  flush(): Span[] {
    const spans = this.#isWarm || this.#kept.length < FEWEST_FRAMES ? [] : this.#warmUp();
    // The floor takes seconds to follow a noise that has set in, and there are no more to come.
    const open = this.#kept.slice(
      this.#kept.length - (this.#frames - (this.#finder.openSince ?? this.#frames)),
    );
    if (open.length >= RISEN_FRAMES && this.#floor.riseTo(open, this.#settings.threshold))
      this.#floorRose = true;
    return [...spans, ...this.#finish(this.#finder.close(), this.#floorRose)];
  }

  #finish(span: Span | undefined, judgeAgain: boolean): Span[] {
    let spans: Span[] = [];
    if (span) spans = judgeAgain ? this.#separateFromNoise(span) : [span];
    this.#kept = [];
    this.#floorRose = false;
    return spans;
  }

  #warmUp(): Span[] {
    this.#floor.begin(this.#kept);
    this.#isWarm = true;
    return this.#judgeKept(this.#finder, 0);
  }

  #judgeKept(finder: SpanFinder, since: number): Span[] {
    const firstKept = this.#frames - this.#kept.length;
    return this.#kept.flatMap((levels, index) =>
      firstKept + index < since ? [] : (finder.step(firstKept + index, this.#floor.prominence(levels)) ?? []),
    );
  }

  /**
   * A span during which the floor rose is the start of a new noise, and may hide sounds that came before
   * the floor caught up. They show when it is judged again by the new floor.
   */
  #separateFromNoise(span: Span): Span[] {
    const finder = new SpanFinder(this.#settings);
    const sounds = [...this.#judgeKept(finder, span.first), finder.close() ?? []].flat();
    const noiseEnd = sounds.length > 0 ? sounds[0].first - this.#settings.hangOver : span.last;
    if (sounds.length > 0 && noiseEnd <= span.first)
      return [{ ...sounds[0], first: span.first, continues: span.continues }, ...sounds.slice(1)];
    return span.first < START_UP_FRAMES ? sounds : [{ ...span, last: noiseEnd }, ...sounds];
  }
}
