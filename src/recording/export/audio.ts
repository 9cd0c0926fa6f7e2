import { chunkToBlock, pcmEncodingOf } from '../../audio/chunk.js';
import type { AudioBlock } from '../../audio/sound.js';
import { messageOf } from '../../errors.js';
import { SoundChunk } from '../../payload/generated/messages.js';
import { StreamClock } from '../../sound/detect/stream-clock.js';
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
  readonly clock: StreamClock;
  last: number;
  /** Its informer publishes other events too, so sequence numbers say nothing about losses. */
  shared: boolean;
  unusable: number;
}

/** Seconds by which a capture time may be off before it counts as a gap; the detector's default. */
const MAX_JITTER = 0.5;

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
    const stream = known ?? {
      clock: new StreamClock(MAX_JITTER),
      last: frame.sequenceNumber,
      shared: false,
      unusable: 0,
    };
    this.#streams.set(streamKey(frame), stream);
    stream.shared ||= frame.scopeChanged;
    const skipped = stream.shared ? 0 : Math.max(0, ((frame.sequenceNumber - stream.last) | 0) - 1);
    stream.last = frame.sequenceNumber;
    const audio = this.#decode(frame);
    const lost = stream.unusable + skipped;
    stream.unusable = audio ? (audio.block.samples.length > 0 ? 0 : lost) : lost + 1;
    if (!audio || audio.block.samples.length === 0) return undefined;

    const { clock } = stream;
    const captured = frame.createTime / 1e6;
    const isGap = clock.now !== 0 && (lost > 0 || clock.isJump(captured));
    const gap = isGap ? { lost, seconds: captured - clock.now } : undefined;
    if (gap) clock.skip(lost, captured);
    clock.steer(captured);
    const time = clock.now;
    clock.advance(audio.block.samples.length / audio.block.channels / audio.block.rate);
    return { frame, ...audio, time, gap };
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
