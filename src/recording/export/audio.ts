import { chunkToBlock, pcmEncodingOf } from '../../audio/chunk.js';
import { ChunkLosses } from '../../audio/gaps/chunk-losses.js';
import { GapTracker } from '../../audio/gaps/gap-tracker.js';
import { type AudioBlock, frameCount } from '../../audio/sound.js';
import { messageOf } from '../../errors.js';
import { SoundChunk } from '../../payload/generated/messages.js';
import { type Frame, payloadOf } from '../../wire/frame.js';
import type { Warn } from '../container.js';

export type Bits = 8 | 16 | 24;

/** A recorded chunk of audio. */
export interface Piece {
  readonly frame: Frame;
  readonly block: AudioBlock;
  readonly bits: Bits;
  /** The capture time of its first sample in seconds, with jitter averaged out as the detector does. */
  readonly time: number;
  /** Present if it does not follow on from its sender's last chunk on this scope. */
  readonly gap?: Gap;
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
}

export const streamKey = ({ scope, senderId }: Pick<Frame, 'scope' | 'senderId'>): string =>
  `${scope} ${senderId}`;

/** Decodes the SoundChunks among a recording's events, and finds the gaps in each sender's stream. */
export class AudioFollower {
  readonly #streams = new Map<string, Stream>();
  readonly #warn: Warn;

  constructor(warn: Warn) {
    this.#warn = warn;
  }

  /** Undefined for any other event, and for a chunk that is empty or cannot be decoded. */
  follow(frame: Frame): Piece | undefined {
    const known = this.#streams.get(streamKey(frame));
    if (frame.wireSchema !== SoundChunk.wireSchema) {
      if (known) known.shared = true;
      return undefined;
    }
    const stream = known ?? { gaps: new GapTracker(), losses: new ChunkLosses(), shared: false };
    this.#streams.set(streamKey(frame), stream);
    stream.shared ||= frame.scopeChanged;
    const skipped = stream.losses.advanceTo(frame.sequenceNumber);
    const audio = this.#decode(frame);
    stream.losses.add((stream.shared ? 0 : skipped) + (audio ? 0 : 1));
    if (!audio || audio.block.samples.length === 0) return undefined;

    const timing = { time: frame.createTime / 1e6, lost: stream.losses.take() };
    const { start, gap } = stream.gaps.next(audio.block, frameCount(audio.block), timing);
    return { frame, ...audio, time: start, gap: gap && { lost: gap.lost, seconds: gap.duration } };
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
