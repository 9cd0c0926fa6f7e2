import { SampleHistory } from '../sample-history.js';
import type { ScratchBuffer } from '../scratch-buffer.js';
import { type AudioBlock, usableSample } from '../sound.js';
import { continuation, fadeOut, NEEDED_PAST, USEFUL_PAST } from './continuation.js';

/** Seconds. Anything longer is silence. */
const LONGEST_DROPOUT = 0.1;
/** Seconds. A faint tail holds a value for less than this now and then, and it would hardly click. */
const SHORTEST_HOLD = 0.001;
/** Seconds after a silence in which stillness is taken for more of it, as between synthetic beeps. */
const AFTER_SILENCE = 2;
/** A dropout follows audio that is this many times as long. Otherwise it is the rhythm of a sound. */
const UNBROKEN_FACTOR = 8;
/** Seconds over which runs that occur by chance are counted. */
const CHANCE_PERIOD = 0.05;
const LEAST_CHANCE = 1e-9;
const SMOOTH_SAMPLES = 16;
/** Seconds over which the guess gives way to the audio after a dropout. */
const BLEND = 0.012;

/** Runs of equal samples in one period. */
interface Runs {
  repeats: number;
  longest: number;
}

function meanStep(samples: Float32Array, count: number): number {
  let sum = 0;
  for (let i = samples.length - count; i < samples.length; i++) sum += Math.abs(samples[i] - samples[i - 1]);
  return sum / count;
}

function copyChannel(samples: Float32Array, channels: number, channel: number, into: Float32Array): void {
  for (let i = 0, from = channel; i < into.length; i++, from += channels) into[i] = samples[from];
}

/** The last index from `from` on before a sample repeats, is zero or is out of range. Nearly all time is spent here. */
function lastMoving(samples: Float32Array, from: number): number {
  let i = from + 1;
  for (const end = samples.length; i < end; i++) {
    const sample = samples[i];
    if (sample === samples[i - 1] || sample === 0 || !(Math.abs(sample) <= 1)) break;
  }
  return i - 1;
}

/**
 * Finds the dropouts of one channel, and fills them in. A dropout is a run of zeros, or of one held value,
 * that cuts into audio which never stands still for so long. All other samples pass unchanged.
 */
export class DropoutMender {
  /** Where the mended dropouts begin. The caller removes those that it has counted. */
  readonly found: number[] = [];
  readonly #rate: number;
  readonly #history = new SampleHistory();
  /** The run of equal samples that reaches the end. All positions are in samples. */
  #runStart = 0;
  #runValue = Number.NaN;
  #unbrokenSince = 0;
  #period = 0;
  #runs: Runs = { repeats: 0, longest: 0 };
  #earlierRuns: Runs = { repeats: 0, longest: 0 };
  #blend: { guess: Float32Array; start: number; done: number } | undefined;
  #taken = 0;

  constructor(rate: number) {
    this.#rate = rate;
  }

  /** How many samples can be taken. Those that may yet prove to be a dropout cannot. */
  get ready(): number {
    return this.#settled - this.#taken;
  }

  push({ samples, channels }: AudioBlock, channel: number): void {
    const first = this.#history.end;
    const added = this.#history.extend(samples.length / channels);
    if (channels === 1) added.set(samples);
    else copyChannel(samples, channels, channel, added);
    let value = this.#runValue;
    let start = this.#runStart - first;
    for (let i = 0; i < added.length; i++) {
      added[i] = usableSample(added[i]);
      if (added[i] === value) continue;
      if (i - start > 1 || value === 0) this.#endRun(first + start, first + i, value);
      if (added[i] !== 0) i = lastMoving(added, i);
      start = i;
      value = added[i];
    }
    this.#runValue = value;
    this.#runStart = first + start;
    this.#blendUpTo(this.#settled);
  }

  /** Makes every sample ready. */
  flush(): void {
    const { end } = this.#history;
    this.#blendUpTo(end);
    this.#blend = undefined;
    if (end - this.#runStart > LONGEST_DROPOUT * this.#rate) this.#endRun(this.#runStart, end, 0);
    this.#runStart = end;
    this.#runValue = Number.NaN;
  }

  take(count: number, scratch?: ScratchBuffer): Float32Array {
    const samples = scratch?.take(count) ?? new Float32Array(count);
    samples.set(this.#history.view(this.#taken, this.#taken + count));
    this.#taken += count;
    this.#history.discardBefore(this.#taken - Math.ceil(USEFUL_PAST * this.#rate));
    return samples;
  }

  get #settled(): number {
    const { end } = this.#history;
    if (end - this.#runStart > LONGEST_DROPOUT * this.#rate) return end;
    return Math.min(end, this.#runStart + (this.#runValue === 0 ? 0 : 1));
  }

  #endRun(start: number, end: number, value: number): void {
    const rate = this.#rate;
    const length = end - start;
    this.#blendUpTo(start);
    if (length > LONGEST_DROPOUT * rate) {
      this.#unbrokenSince = end + AFTER_SILENCE * rate;
    } else if (this.#isChance(start, length) && !(value === 0 && this.#isNotch(start, end))) {
      this.#runs.repeats += length - 1;
      this.#runs.longest = Math.max(this.#runs.longest, length);
    } else if (UNBROKEN_FACTOR * length > start - this.#unbrokenSince) {
      this.#unbrokenSince = Math.max(this.#unbrokenSince, end);
    } else if (start >= NEEDED_PAST * rate + 1 && (value === 0 || length >= SHORTEST_HOLD * rate)) {
      // The first of the held samples is a true one.
      this.#mend(value === 0 ? start : start + 1, end, value);
    }
  }

  /** Faint or slow audio repeats samples all the time. */
  #isChance(start: number, length: number): boolean {
    const size = CHANCE_PERIOD * this.#rate;
    const period = Math.floor(start / size);
    if (period !== this.#period) {
      this.#earlierRuns = period === this.#period + 1 ? this.#runs : { repeats: 0, longest: 0 };
      this.#runs = { repeats: 0, longest: 0 };
      this.#period = period;
    }
    if (length <= 3 * Math.max(1, this.#runs.longest, this.#earlierRuns.longest)) return true;
    const counted = size + (start % size);
    return ((this.#runs.repeats + this.#earlierRuns.repeats + 1) / counted) ** (length - 1) > LEAST_CHANCE;
  }

  /** However short it is, smooth audio does not leap to zero and back. */
  #isNotch(start: number, end: number): boolean {
    const history = this.#history;
    if (start < NEEDED_PAST * this.#rate) return false;
    const before = history.at(start - 1);
    if (Math.abs(history.at(end) - before) >= Math.abs(before) / 2) return false;
    let moves = false;
    for (let at = start - 1; at >= start - SMOOTH_SAMPLES; at--) {
      const step = Math.abs(history.at(at) - history.at(at - 1));
      if (step > Math.abs(before) / 4) return false;
      moves ||= step > 0;
    }
    return moves;
  }

  #mend(start: number, end: number, value: number): void {
    const rate = this.#rate;
    this.#blendUpTo(start);
    const from = Math.max(0, start - Math.floor(USEFUL_PAST * rate));
    const past = this.#history.view(from, start);
    if (!this.#cutsIn(this.#history.view(from, start + 1), value)) return;
    const guess = continuation(past, end - start + Math.round(BLEND * rate), rate);
    this.#history.view(start, end).set(guess.subarray(0, end - start));
    this.#blend = { guess: guess.subarray(end - start), start: end, done: 0 };
    this.found.push(start);
  }

  /** Whether the run that `samples` end in is neither the end of a fade nor the flat top of a wave. */
  #cutsIn(samples: Float32Array, value: number): boolean {
    const usual = meanStep(samples, Math.floor((NEEDED_PAST / 2) * this.#rate));
    if (meanStep(samples, Math.max(8, Math.round(this.#rate / 2000))) < usual / 4) return false;
    return value === 0 || (samples.some((one) => one > value) && samples.some((one) => one < value));
  }

  #blendUpTo(position: number): void {
    const blend = this.#blend;
    if (!blend) return;
    const { guess, start } = blend;
    const samples = this.#history.view(start, Math.max(start, Math.min(position, start + guess.length)));
    for (; blend.done < samples.length; blend.done++) {
      const i = blend.done;
      samples[i] += fadeOut(i / guess.length) * (guess[i] - samples[i]);
    }
    if (blend.done === guess.length) this.#blend = undefined;
  }
}
