import { chunkToBlock, pcmEncodingOf } from '../../audio/chunk.js';
import { ChunkLosses } from '../../audio/gaps/chunk-losses.js';
import { GapTracker } from '../../audio/gaps/gap-tracker.js';
import { type AudioBlock, frameCount } from '../../audio/sound.js';
import { messageOf } from '../../errors.js';
import { SoundChunk } from '../../payload/generated/messages.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import { LONGEST_GAP } from '../clock-steps.js';
import type { Warn } from '../container.js';

export type Bits = 8 | 16 | 24;

/** A chunk's times, in seconds. */
interface Timing {
  /** The capture time of its first sample, with jitter averaged out as the detector does. */
  readonly time: number;
  readonly duration: number;
  readonly recorded: number;
}

/** A recorded chunk of audio. */
export interface Piece extends Timing {
  readonly frame: Frame;
  readonly block: AudioBlock;
  readonly bits: Bits;
  /** Present if it does not follow on from its sender's last chunk on this scope. */
  readonly gap?: Gap;
  /** The seconds of silence that would fill the gap. */
  readonly silence: number;
  /** Seconds of audio and of such silence since the stream's first sample. */
  readonly position: number;
}

export interface Gap {
  /** Chunks that are missing or unusable. */
  readonly lost: number;
  /** Negative if the capture time went back. */
  readonly seconds: number;
}

interface Stream {
  readonly gaps: GapTracker;
  readonly losses: ChunkLosses;
  /** Its informer publishes other events too, so sequence numbers say nothing about losses. */
  shared: boolean;
  previous?: Timing & Pick<Piece, 'position'>;
}

/** Seconds by which the sender's and the recorder's measure of a gap may differ. */
const TOLERANCE = 0.5;

export const streamKey = ({ scope, senderId }: Pick<Frame, 'scope' | 'senderId'>): string =>
  `${scope} ${senderId}`;

/**
 * The gap between two chunks: of one sender if `lost` is given, and else of two. A jump of the capture time
 * is missing audio only if that much time passed for the recorder too, or that many chunks were lost.
 * Otherwise a clock was set. Silence for a very long gap would fill the disk.
 */
export function gapBetween(before: Timing, after: Timing, lost?: number): Pick<Piece, 'gap' | 'silence'> {
  const seconds = after.time - before.time - before.duration;
  const waited = after.recorded - before.recorded - before.duration;
  const counted = (lost ?? 0) * before.duration;
  const isReal = seconds > -TOLERANCE && seconds <= Math.max(waited, counted) + TOLERANCE;
  const missing = isReal ? seconds : lost === undefined ? waited : counted;
  return { gap: { lost: lost ?? 0, seconds }, silence: missing > 0 && missing <= LONGEST_GAP ? missing : 0 };
}

/** Decodes the SoundChunks among a recording's events, and finds the gaps in each sender's stream. */
export class AudioFollower {
  readonly #streams = new Map<string, Stream>();
  readonly #warn: Warn;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Undefined for any other event, and for a chunk that is empty or cannot be decoded. */
  follow(frame: Frame, recordedMicroseconds: number): Piece | undefined {
    const known = this.#streams.get(streamKey(frame));
    if (frame.wireSchema !== SoundChunk.wireSchema) {
      if (known) known.shared = true;
      return undefined;
    }
    const stream: Stream = known ?? { gaps: new GapTracker(), losses: new ChunkLosses(), shared: false };
    this.#streams.set(streamKey(frame), stream);
    stream.shared ||= frame.scopeChanged;
    const skipped = stream.losses.advanceTo(frame.sequenceNumber);
    const audio = this.#decode(frame);
    stream.losses.add((stream.shared ? 0 : skipped) + (audio ? 0 : 1));
    if (!audio || audio.block.samples.length === 0) return undefined;

    const { previous } = stream;
    const frames = frameCount(audio.block);
    const next = stream.gaps.next(audio.block, frames, {
      time: frame.createTime / 1e6,
      lost: stream.losses.take(),
    });
    const timing = {
      time: next.start,
      duration: frames / audio.block.rate,
      recorded: recordedMicroseconds / 1e6,
    };
    const { gap, silence } =
      previous && next.gap ? gapBetween(previous, timing, next.gap.lost) : { gap: undefined, silence: 0 };
    const position = previous ? previous.position + previous.duration + silence : 0;
    stream.previous = { ...timing, position };
    return { frame, ...audio, ...timing, gap, silence, position };
  }

  #decode(frame: Frame): Pick<Piece, 'block' | 'bits'> | undefined {
    try {
      const chunk = SoundChunk.decode(payloadOf(frame));
      return { block: chunkToBlock(chunk), bits: (8 * pcmEncodingOf(chunk).bytes) as Bits };
    } catch (error) {
      this.#warn(`Audio on ${frame.scope} is left out. ${messageOf(error)}`);
      return undefined;
    }
  }
}
