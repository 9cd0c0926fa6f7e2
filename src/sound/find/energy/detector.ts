import { SampleHistory } from '../../../audio/sample-history.js';
import { checkFormat } from '../../../audio/sound.js';
import { checkRange } from '../../../checks.js';
import type { Segment, Segmenter } from '../segment.js';
import { ActivityTracker } from './activity.js';
import { BandAnalyser, SMOOTHED_FRAMES } from './bands.js';
import { sharpRise } from './onset.js';
import { LEAD_FRAMES, type Span } from './span-finder.js';

export type { Segment, Segmenter } from '../segment.js';

/** What counts as a sound, and where it is cut. */
export interface DetectorOptions {
  /**
   * How far a sound must stand out, in multiples of the background's own variation, which in steady
   * noise is about 1.5 dB. The default is 3.5; raise it to ignore faint sounds.
   */
  threshold?: number;
  /** Seconds of background that are kept before the onset. The default is 0.2. */
  preRoll?: number;
  /** Seconds of quiet that end a sound. The default is 0.5. */
  hangOver?: number;
  /** Seconds after which a sound is cut and goes on as a new one. The default is 10. */
  maxLength?: number;
}

const POST_ROLL_SECONDS = 0.1;
/** A sharp rise is looked for this many hops to either side of where the bands put the onset. */
const ONSET_SEARCH_HOPS = 3;
/** Samples taken in at a time, so that one huge push is not copied whole. */
const BATCH = 8192;

/** Cuts the sounds that stand out from the background out of a mono stream. */
export class Detector implements Segmenter {
  readonly #rate: number;
  readonly #bands: BandAnalyser;
  readonly #activity: ActivityTracker;
  readonly #history = new SampleHistory();
  /** These, and all positions, are in samples. */
  readonly #preRoll: number;
  readonly #postRoll: number;
  readonly #maxLength: number;
  /** Where the audio since the last flush begins, and its first frame. */
  #origin = { position: 0, frame: 0 };
  /** No segment reaches back before this: the last offset, or the last flush. */
  #earliest = 0;

  constructor(rate: number, options: DetectorOptions = {}) {
    const { threshold = 3.5, preRoll = 0.2, hangOver = 0.5, maxLength = 10 } = options;
    checkFormat({ rate, channels: 1 }, 'The stream');
    checkRange('threshold', threshold, 1, 100);
    checkRange('preRoll', preRoll, 0, 10);
    checkRange('hangOver', hangOver, 0.01, 10);
    checkRange('maxLength', maxLength, 0.1, 600);
    this.#rate = rate;
    this.#bands = new BandAnalyser(rate);
    this.#preRoll = Math.round(preRoll * rate);
    this.#postRoll = Math.round(Math.min(POST_ROLL_SECONDS, hangOver) * rate);
    this.#maxLength = Math.floor(maxLength * rate);
    this.#activity = new ActivityTracker(this.#bands.steadySpread, {
      threshold,
      hangOver: Math.round((hangOver * rate) / this.#bands.hop),
      maxLength: Math.floor(this.#maxLength / this.#bands.hop),
    });
  }

  /** @internal No segment that is still to come holds a sample before this position. */
  get settled(): number {
    const needed = this.#activity.undecidedSince - LEAD_FRAMES - ONSET_SEARCH_HOPS;
    return this.#frameEnd(needed) - this.#bands.window - this.#preRoll;
  }

  /** Takes the next samples, and gives the sounds that have ended by then. */
  push(samples: Float32Array): Segment[] {
    const segments: Segment[] = [];
    const { hop, window } = this.#bands;
    for (let read = 0; read < samples.length; read += BATCH) {
      this.#history.append(samples.subarray(read, read + BATCH));
      for (let end = this.#frameEnd(this.#activity.frames); end <= this.#history.end; end += hop) {
        for (const span of this.#measure(end - window)) segments.push(this.#cut(span, end));
      }
      this.#history.discardBefore(this.settled);
    }
    return segments;
  }

  /** What was learned about the background is kept for the samples that follow. */
  flush(): Segment[] {
    const { end } = this.#history;
    const lastWindow = end - this.#bands.window;
    // The samples after the last whole hop have not been looked at yet.
    const spans = lastWindow > this.#origin.position ? this.#measure(lastWindow) : [];
    const segments = [...spans, ...this.#activity.flush()].map((span) => this.#cut(span, end));
    this.#bands.forget();
    this.#origin = { position: end, frame: this.#activity.frames };
    this.#earliest = end;
    return segments.filter(({ onset, offset }) => offset > onset);
  }

  #frameEnd(frame: number): number {
    return this.#origin.position + (frame - this.#origin.frame) * this.#bands.hop + this.#bands.window;
  }

  #measure(position: number): Span[] {
    return this.#activity.push(
      this.#bands.measure(this.#history.view(position, position + this.#bands.window)),
    );
  }

  /** A sound shows in the first frame that it reaches into, so it begins within that frame's last hop. */
  #onsetOf(span: Span, heard: number): number {
    const { hop } = this.#bands;
    if (span.continues) return this.#earliest;
    const rough = Math.min(this.#frameEnd(span.first), heard) - hop;
    const from = Math.max(this.#earliest, rough - ONSET_SEARCH_HOPS * hop);
    const rise = sharpRise(this.#history.copy(from, Math.min(heard, rough + ONSET_SEARCH_HOPS * hop)));
    if (rise !== undefined) return from + rise;
    return span.first === this.#origin.frame ? this.#origin.position : Math.max(this.#earliest, rough);
  }

  /** Uses no sample past `heard`, so that the result does not depend on how many more have arrived. */
  #cut(span: Span, heard: number): Segment {
    const rate = this.#rate;
    const { hop } = this.#bands;
    const onset = this.#onsetOf(span, heard);
    // Smoothing keeps a level up for a few frames after the sound has gone.
    const faded = this.#frameEnd(span.last) - SMOOTHED_FRAMES * hop;
    const lastsToEnd = this.#frameEnd(span.last) >= heard;
    const offset = Math.min(
      lastsToEnd ? heard : Math.max(faded, onset + hop),
      onset + this.#maxLength,
      heard,
    );
    const start = Math.max(this.#earliest, onset - this.#preRoll);
    const samples = this.#history.copy(start, Math.min(heard, offset + this.#postRoll));
    this.#earliest = offset;
    return { sound: { samples, rate }, start: start / rate, onset: onset / rate, offset: offset / rate };
  }
}
