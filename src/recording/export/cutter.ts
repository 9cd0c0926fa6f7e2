import type { ChannelChoice } from '../../audio/intake/channel-choice.js';
import { takeIn } from '../../audio/intake/whole-sound.js';
import { type AudioBlock, frameCount, type Sound } from '../../audio/sound.js';
import type { Piece } from './audio.js';

/** A stretch of a stream, in seconds from its first sample. */
export interface Span {
  readonly start: number;
  readonly end: number;
  /** Where the sound itself begins. A cut of nothing but the margin before it is of no use. */
  readonly onset: number;
}

interface OpenCut<Wanted> {
  readonly span: Wanted;
  /** There is at least one. */
  readonly pieces: AudioBlock[];
  /** Frames taken, frames before the onset, and frames in all. */
  taken: number;
  readonly lead: number;
  readonly total: number;
}

export type Cut<Wanted> = { span: Wanted; sound: Sound };

/** Cuts given spans out of one stream as it passes. A cut ends early at a gap or a change of format. */
export class Cutter<Wanted extends Span> {
  /** Not yet cut, by start. */
  readonly #spans: Wanted[];
  #open: OpenCut<Wanted>[] = [];
  readonly #longest: number;
  readonly #useChannels: ChannelChoice;

  constructor(spans: readonly Wanted[], useChannels?: ChannelChoice) {
    this.#useChannels = useChannels;
    this.#spans = spans.toSorted((a, b) => a.start - b.start);
    this.#longest = spans.reduce((longest, { start, end }) => Math.max(longest, end - start), 0);
  }

  push({ block, position: time, gap }: Piece): Cut<Wanted>[] {
    const { rate, channels } = block;
    const broken =
      gap || this.#open.some(({ pieces: [first] }) => first.rate !== rate || first.channels !== channels)
        ? this.flush()
        : [];
    for (const cut of this.#open) take(cut, block, 0);
    for (const span of this.#claim(time, time + frameCount(block) / rate)) {
      const first = Math.max(0, Math.round((span.start - time) * rate));
      const [lead, total] = [span.onset, span.end].map((at) => Math.round((at - time) * rate) - first);
      const cut = { span, pieces: [], taken: 0, lead, total };
      take(cut, block, first);
      this.#open.push(cut);
    }
    const complete = this.#open.filter(({ taken, total }) => taken >= total);
    this.#open = this.#open.filter(({ taken, total }) => taken < total);
    return [...broken, ...this.#finish(complete)];
  }

  /** Ends the open cuts. Those that have not reached their onset begin again with the next audio. */
  flush(): Cut<Wanted>[] {
    const open = this.#open.splice(0);
    for (const { span } of open.filter(({ taken, lead }) => taken <= lead)) {
      this.#spans.splice(this.#firstFrom(span.start), 0, span);
    }
    return this.#finish(open.filter(({ taken, lead }) => taken > lead));
  }

  #finish(cuts: readonly OpenCut<Wanted>[]): Cut<Wanted>[] {
    const options = { useChannels: this.#useChannels };
    return cuts.map(({ span, pieces }) => ({ span, sound: takeIn(pieces, 'The recorded audio', options) }));
  }

  /** Removes and gives the spans that overlap the given times. */
  #claim(from: number, to: number): Wanted[] {
    const claimed: Wanted[] = [];
    for (let index = this.#firstFrom(from - this.#longest); this.#spans[index]?.start < to; ) {
      if (this.#spans[index].end > from) claimed.push(...this.#spans.splice(index, 1));
      else index++;
    }
    return claimed;
  }

  #firstFrom(time: number): number {
    let [low, high] = [0, this.#spans.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#spans[middle].start < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

function take(cut: OpenCut<unknown>, block: AudioBlock, first: number): void {
  const { channels } = block;
  const samples = block.samples.subarray(first * channels, (first + cut.total - cut.taken) * channels);
  cut.pieces.push({ ...block, samples });
  cut.taken += samples.length / channels;
}
