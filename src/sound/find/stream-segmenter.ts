import { type BlockTiming, type Gap, GapTracker } from '../../audio/gaps/gap-tracker.js';
import { checkChoice } from '../../audio/intake/channel-choice.js';
import type { SignalFault } from '../../audio/intake/faults.js';
import { AudioIntake, type AudioIntakeOptions, type IntakeOptions } from '../../audio/intake/intake.js';
import { type AudioBlock, type AudioFormat, checkFormat, frameCount } from '../../audio/sound.js';
import { checkRange } from '../../checks.js';
import { InputError } from '../../errors.js';
import { Detector } from './energy/detector.js';
import type { Segment, Segmenter } from './segment.js';

/** How a `StreamSegmenter` takes audio in, and cuts it. */
export interface StreamSegmenterOptions extends IntakeOptions {
  /** Makes the segmenter for each format that the stream takes. The default is a `Detector`. */
  segmenter?: (rate: number) => Segmenter;
  /** Told of each break in the stream. */
  onGap?: (gap: Gap) => void;
  /** Seconds by which a capture time may be off before it counts as a jump. The default is 0.5. */
  maxJitter?: number;
  /** @internal The segmenter keeps no array that it is given, so their memory can be used again. */
  reusesMemory?: boolean;
  /** @internal Replaces `useChannels` where the choice depends on the format, as an array's does. */
  channelsIn?: (format: AudioFormat) => Pick<AudioIntakeOptions, 'useChannels' | 'isArray'>;
}

/** From `position` seconds on the segmenter's clock, the stream's clock is `shift` seconds ahead of it. */
interface Anchor {
  position: number;
  shift: number;
}

/** Smaller corrections of the clock are not worth an anchor. In seconds. */
const CLOCK_RESOLUTION = 1e-4;
const MAX_ANCHORS = 8192;

/**
 * Cuts audio as it comes from a file or the bus: in any format, with changes, losses and capture times. Its
 * segmenter gets the chosen channels as mono, with offsets, dropouts and inverted channels put right.
 */
export class StreamSegmenter {
  readonly #createSegmenter: (rate: number) => Segmenter;
  readonly #onGap: ((gap: Gap) => void) | undefined;
  readonly #gaps: GapTracker;
  readonly #reusesMemory: boolean;
  readonly #intakeOptions: Pick<StreamSegmenterOptions, 'useChannels' | 'onFault' | 'channelsIn'>;
  #current: { intake: AudioIntake; segmenter: Segmenter; frames: number } | undefined;
  /** While `segments` runs, faults are kept for its end: those of the formats that are over. */
  #keptFaults: SignalFault[] | undefined;
  #anchors: Anchor[] = [];

  constructor(options: StreamSegmenterOptions = {}) {
    const {
      segmenter = (rate) => new Detector(rate),
      onGap,
      maxJitter = 0.5,
      useChannels,
      onFault,
      channelsIn,
    } = options;
    checkChoice(useChannels);
    checkRange('maxJitter', maxJitter, 0.001, Infinity);
    this.#createSegmenter = segmenter;
    this.#onGap = onGap;
    this.#reusesMemory = options.reusesMemory ?? false;
    this.#intakeOptions = { useChannels, onFault, channelsIn };
    this.#gaps = new GapTracker(maxJitter);
  }

  /** The segments that this block completes, or that a gap before it closes. A refused block changes nothing. */
  push(block: AudioBlock, { time, lost = 0 }: BlockTiming = {}): Segment[] {
    checkFormat(block, 'The stream');
    if (!Number.isFinite(time ?? 0) || !Number.isSafeInteger(lost) || lost < 0) {
      throw new InputError(
        `A block has the time ${time} and ${lost} lost before it. Give seconds and a count.`,
      );
    }
    const { rate } = block;
    const frames = frameCount(block);
    const intake = this.#current?.intake.accepts(block) ? this.#current.intake : this.#intakeFor(block);
    const { start, gap } = this.#gaps.next(block, frames, { time, lost });
    const closed = gap ? this.#closeAt(gap) : [];
    this.#current ??= { intake, segmenter: this.#createSegmenter(rate), frames: 0 };
    this.#anchor(this.#current.frames / rate, start);
    this.#current.frames += frames;
    const found = this.#current.segmenter.push(intake.push(block, time, this.#reusesMemory));
    return found.length === 0 ? closed : [...closed, ...this.#onStreamClock(found)];
  }

  /** Closes the open sound, at the end of the stream or when it falls idle. More blocks may follow. */
  flush(): Segment[] {
    if (!this.#current) return [];
    const { intake, segmenter } = this.#current;
    const rest = intake.flush();
    const segments = this.#onStreamClock([
      ...(rest.length > 0 ? segmenter.push(rest) : []),
      ...segmenter.flush(),
    ]);
    this.#anchors = [];
    return segments;
  }

  /** Every segment of a whole stream, such as the blocks of a file. Its faults are reported once, at its end. */
  async *segments(blocks: Iterable<AudioBlock> | AsyncIterable<AudioBlock>): AsyncGenerator<Segment> {
    const faults: SignalFault[] = [];
    this.#keptFaults = faults;
    try {
      for await (const block of blocks) yield* this.push(block);
      yield* this.flush();
    } finally {
      this.#keptFaults = undefined;
    }
    for (const fault of [...faults, ...(this.#current?.intake.faults ?? [])])
      this.#intakeOptions.onFault?.(fault);
  }

  #intakeFor(format: AudioFormat): AudioIntake {
    const { useChannels, onFault, channelsIn } = this.#intakeOptions;
    return new AudioIntake(format, {
      ...(channelsIn?.(format) ?? { useChannels }),
      onFault: (fault) => {
        if (!this.#keptFaults) onFault?.(fault);
      },
    });
  }

  #closeAt(gap: Gap): Segment[] {
    const closed = this.flush();
    if (gap.reason === 'format') {
      this.#keptFaults?.push(...(this.#current?.intake.faults ?? []));
      this.#current = undefined;
    }
    this.#onGap?.(gap);
    return closed;
  }

  #anchor(position: number, time: number): void {
    const shift = time - position;
    const last = this.#anchors.at(-1);
    if (last && Math.abs(shift - last.shift) < CLOCK_RESOLUTION) return;
    if (this.#anchors.length === MAX_ANCHORS) this.#anchors.splice(0, MAX_ANCHORS / 2);
    this.#anchors.push({ position, shift });
  }

  #onStreamClock(segments: Segment[]): Segment[] {
    return segments.map(({ start, onset, offset, ...rest }) => {
      const { shift } = this.#anchors.findLast(({ position }) => position <= onset) ?? this.#anchors[0];
      return { ...rest, start: start + shift, onset: onset + shift, offset: offset + shift };
    });
  }
}
