/** The frames of one sound, both ends included. */
export interface Span {
  first: number;
  last: number;
  /** Whether it carries on from a span that reached the maximum length. */
  continues: boolean;
}

export interface SpanSettings {
  threshold: number;
  /** In frames. */
  hangOver: number;
  maxLength: number;
}

/** A sound goes on while it keeps this share of the prominence that it takes to begin. */
const RELEASE = 0.7;
/** A faint beginning belongs to a sound if it comes at most this many frames before the threshold. */
export const LEAD_FRAMES = 50;
/** Noise alone is faint for a frame or two now and then. It takes this many to be a beginning. */
const FLICKER_FRAMES = 3;

/** Turns the prominence of successive frames into spans, with hysteresis and a hang-over. */
export class SpanFinder {
  readonly #settings: SpanSettings;
  #open: Span | undefined;
  /** Recent frames that were faint: above the release level, below the threshold. */
  #faint: number[] = [];

  constructor(settings: SpanSettings) {
    this.#settings = settings;
  }

  /** The first frame of the sound that is going on, if one is. */
  get openSince(): number | undefined {
    return this.#open?.first;
  }

  /** The span that this frame completes, if any. */
  step(frame: number, prominence: number): Span | undefined {
    const { threshold, hangOver, maxLength } = this.#settings;
    const isAudible = prominence >= RELEASE * threshold;
    const open = this.#open;
    if (!open) {
      if (isAudible) this.#awaitSound(frame, prominence);
      return undefined;
    }
    if (!isAudible) return frame - open.last >= hangOver ? this.close() : undefined;
    if (frame - open.first >= maxLength) {
      this.#open = { first: frame, last: frame, continues: open.last === frame - 1 };
      return open;
    }
    open.last = frame;
    return undefined;
  }

  close(): Span | undefined {
    const open = this.#open;
    this.#open = undefined;
    this.#faint = [];
    return open;
  }

  #awaitSound(frame: number, prominence: number): void {
    const earliest = frame - Math.min(LEAD_FRAMES, this.#settings.maxLength - 1);
    const faint = [...this.#faint.filter((earlier) => earlier >= earliest), frame];
    this.#faint = faint;
    if (prominence < this.#settings.threshold) return;
    // Where the run of frames that leads up to this one begins.
    const unbroken = faint.findIndex((earlier, index) => frame - earlier === faint.length - 1 - index);
    this.#open = { first: faint[unbroken >= FLICKER_FRAMES ? 0 : unbroken], last: frame, continues: false };
  }
}
