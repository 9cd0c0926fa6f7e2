const USUAL_RATES = [
  8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 64_000, 88_200, 96_000, 176_400,
  192_000, 384_000,
];

/** Seconds between the marks whose distance is measured. */
const INTERVAL = 0.5;
const FEWEST_INTERVALS = 6;
const MOST_INTERVALS = 20;
/** No crystal is off by this share. */
const TOLERANCE = 0.02;
/** Audio that comes this many times too fast is a file that is being poured in. */
const NOT_LIVE = 13;

export interface MeasuredRate {
  /** In Hz. */
  rate: number;
  /** Whether it is steady and one that devices have. It is then exactly that one. */
  isUsual: boolean;
}

/** Counts frames against a clock. A break, or a read that comes late, spoils only a part of the count. */
export class RateMeter {
  #frames = 0;
  #marks: { time: number; frames: number }[] = [];

  /** Notes that `frames` more had been captured by `time`, in seconds. Tells whether there is a new measurement. */
  arrived(frames: number, time: number): boolean {
    this.#frames += frames;
    const last = this.#marks.at(-1);
    if (last && time < last.time - INTERVAL) this.#marks = [];
    else if (last && time < last.time + INTERVAL) return false;
    this.#marks = [...this.#marks.slice(-MOST_INTERVALS), { time, frames: this.#frames }];
    return true;
  }

  /** Undefined for the first three seconds. */
  get measured(): MeasuredRate | undefined {
    if (this.#marks.length <= FEWEST_INTERVALS) return undefined;
    const { overall, parts } = this.#rates();
    const median = parts[parts.length >> 1];
    // Over the whole time it is more exact, unless there was a break.
    const isSteady = Math.abs(overall / median - 1) < TOLERANCE;
    const rate = isSteady ? overall : median;
    const usual = USUAL_RATES.find((one) => isSteady && Math.abs(rate / one - 1) < TOLERANCE / 2);
    return { rate: usual ?? Math.round(rate), isUsual: usual !== undefined };
  }

  /** The measured rate, if it is off from `stated` in one direction for most of the time. */
  disagreement(stated: number): MeasuredRate | undefined {
    const { measured } = this;
    if (!measured) return undefined;
    const { overall, parts } = this.#rates();
    const spared = parts.length >> 2;
    const isFast = Math.min(overall, parts[spared]) > stated * (1 + TOLERANCE);
    const isSlow = Math.max(overall, parts[parts.length - 1 - spared]) < stated * (1 - TOLERANCE);
    return isFast || isSlow ? measured : undefined;
  }

  /** Like `disagreement`, for a stream that may be a recording which is sent at any speed. */
  liveDisagreement(stated: number): MeasuredRate | undefined {
    const measured = this.disagreement(stated);
    return measured && measured.rate < NOT_LIVE * stated ? measured : undefined;
  }

  /** Over all marks, and over each quarter of them, in rising order. */
  #rates(): { overall: number; parts: number[] } {
    const marks = this.#marks;
    const over = (span: number): number[] =>
      marks
        .slice(span)
        .map(({ time, frames }, index) => (frames - marks[index].frames) / (time - marks[index].time));
    const intervals = marks.length - 1;
    return { overall: over(intervals)[0], parts: over(Math.ceil(intervals / 4)).sort((a, b) => a - b) };
  }
}
