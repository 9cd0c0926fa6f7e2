import { chunkToBlock } from '../../../audio/chunk.js';
import type { SignalFault } from '../../../audio/intake/faults.js';
import { AudioIntake } from '../../../audio/intake/intake.js';
import { type AudioBlock, frameCount } from '../../../audio/sound.js';
import type { BusEvent, SoundChunk } from '../../../browser.js';
import { MARKS } from '../../../hearing/scopes.js';
import { heat } from '../../../sound/picture/colours.js';
import { COLUMN_SECONDS, ROWS, Spectrum } from './spectrum.js';

export const COLUMNS = 960;
export const SPAN_SECONDS = COLUMNS * COLUMN_SECONDS;
/** dB from black to the brightest colour, and how far above black the background is drawn. */
const RANGE = 55;
const BACKGROUND = 8;
/** dB of full scale. Anything quieter is digital silence, which says nothing about the background. */
const SILENCE = -125;
/** The background follows a fall within a second, and a rise by 3 dB a second. Both are for one column. */
const FALL_SHARE = 0.03;
const RISE = 3 * COLUMN_SECONDS;
/** How fast the level and its peak mark fall, in dB a second. */
const LEVEL_FALL = 60;
const PEAK_FALL = 12;
/** Milliseconds after its last chunk has run out until a stream counts as gone. */
const PATIENCE = 1500;

/** Milliseconds for which a passing fault stays up, so that it can be read. */
const SHOWN_MS = 15_000;
/** A sender repeats its mark every second. */
const MARK_MS = 3000;
const LONGEST_MARK = 400;

/** One stream as a recognizer hears it, with the same warnings. */
class Signal {
  readonly #intake: AudioIntake;
  readonly #passing = new Map<SignalFault['kind'], { message: string; until: number }>();
  /** Frames that the intake holds back. */
  #held = 0;

  constructor(first: AudioBlock) {
    this.#intake = new AudioIntake(first, {
      onFault: ({ kind, count, message }) => count !== undefined && this.#show(kind, message, SHOWN_MS),
    });
  }

  get warnings(): string[] {
    const lasting = this.#intake.currentFaults.filter(({ count }) => count === undefined);
    const passing = [...this.#passing.values()].filter(({ until }) => performance.now() < until);
    return [...lasting, ...passing].map(({ message }) => message);
  }

  accepts(block: AudioBlock): boolean {
    return this.#intake.accepts(block);
  }

  /** The mono samples that are ready, and the capture time of the first in microseconds. */
  push(block: AudioBlock, { createTime, userInfos }: BusEvent): { samples: Float32Array; time: number } {
    const mark = userInfos[MARKS.rateFault];
    if (mark)
      this.#show('rate', mark.slice(0, LONGEST_MARK), MARK_MS + (1000 * frameCount(block)) / block.rate);
    const time = createTime - (1e6 * this.#held) / block.rate;
    const samples = this.#intake.push(block, createTime / 1e6);
    this.#held += frameCount(block) - samples.length;
    return { samples, time };
  }

  #show(kind: SignalFault['kind'], message: string, milliseconds: number): void {
    this.#passing.set(kind, { message, until: performance.now() + milliseconds });
  }
}

/** The last seconds of one stream as a picture, in constant memory. */
export class Waterfall {
  /** dB of full scale. */
  level = -Infinity;
  peak = -Infinity;
  format = '';
  spectrum: Spectrum | undefined;
  /** How many columns there have ever been. */
  count = 0;
  /** Both are rings, in which `count % COLUMNS` is the oldest column. */
  readonly #image = new ImageData(COLUMNS, ROWS);
  readonly #times = new Float64Array(COLUMNS).fill(Number.NaN);
  #sender = '';
  #signal: Signal | undefined;
  #liveUntil = 0;
  #background: number | undefined;

  get isLive(): boolean {
    return performance.now() < this.#liveUntil;
  }

  /** The capture time of the last column; NaN before the first. */
  get newest(): number {
    return this.#times[(this.count + COLUMNS - 1) % COLUMNS];
  }

  /** What is wrong with the signal now. */
  get warnings(): string[] {
    return (this.isLive && this.#signal?.warnings) || [];
  }

  /** Of several informers on the scope, it follows the first until that ends. Throws if a chunk is unusable. */
  push(event: BusEvent<SoundChunk>): void {
    const { data, senderId } = event;
    if (this.isLive && senderId !== this.#sender) return;
    const block = chunkToBlock(data);
    const { rate } = block;
    if (block.samples.length === 0) return;
    if (senderId !== this.#sender || !this.#signal?.accepts(block)) this.#signal = new Signal(block);
    const { samples, time } = this.#signal.push(block, event);
    this.#sender = senderId;
    this.#liveUntil = performance.now() + (1000 * block.samples.length) / block.channels / rate + PATIENCE;
    this.format = `${rate / 1000} kHz, ${block.channels === 1 ? 'mono' : `${block.channels} channels`}`;
    if (this.spectrum?.rate !== rate) this.spectrum = new Spectrum(rate);
    if (samples.length === 0) return;
    const hidden = Math.max(0, samples.length - Math.round(SPAN_SECONDS * rate));
    const shown = samples.subarray(hidden);
    this.#measure(shown, rate);
    this.spectrum.push(shown, (levels, offset) => this.#add(levels, time + 1e6 * (hidden / rate + offset)));
  }

  /** Where a capture time is, from 0 at the left to 1 at the right. Undefined if it is not in the picture. */
  positionOf(time: number): number | undefined {
    for (let column = COLUMNS - 1; column >= 0; column--) {
      const distance = Math.abs(this.#times[(this.count + column) % COLUMNS] - time);
      if (distance <= 1e6 * COLUMN_SECONDS) return column / COLUMNS;
    }
    return undefined;
  }

  draw(context: CanvasRenderingContext2D): void {
    const oldest = this.count % COLUMNS;
    context.putImageData(this.#image, -oldest, 0);
    context.putImageData(this.#image, COLUMNS - oldest, 0);
  }

  #measure(samples: Float32Array, rate: number): void {
    let [energy, peak] = [0, 0];
    for (const sample of samples) {
      energy += sample * sample;
      peak = Math.max(peak, Math.abs(sample));
    }
    const seconds = samples.length / rate;
    this.level = Math.max(10 * Math.log10(energy / samples.length), this.level - LEVEL_FALL * seconds);
    this.peak = Math.max(20 * Math.log10(peak), this.peak - PEAK_FALL * seconds);
  }

  /** Keeps a noisy robot and a quiet room equally readable. */
  #followBackground(levels: Float32Array): number {
    const median = levels.toSorted()[ROWS / 2];
    if (median > SILENCE) {
      const last = this.#background ?? median;
      this.#background = last + Math.min(RISE, FALL_SHARE * (median - last));
    }
    return this.#background ?? SILENCE;
  }

  #add(levels: Float32Array, time: number): void {
    const column = this.count++ % COLUMNS;
    this.#times[column] = time;
    const black = this.#followBackground(levels) - BACKGROUND;
    const pixels = this.#image.data;
    for (let row = 0; row < ROWS; row++) {
      const at = 4 * ((ROWS - 1 - row) * COLUMNS + column);
      pixels.set(heat((levels[row] - black) / RANGE), at);
      pixels[at + 3] = 255;
    }
  }
}
