import { type ChannelChoice, pickChannels } from '../../audio/intake/channel-choice.js';
import { type AudioBlock, frameCount } from '../../audio/sound.js';
import type { Origin } from '../../component/types.js';
import { InputError } from '../../errors.js';
import type { Arrival, Follower } from './follower.js';

/** A break in a stream. */
export interface AudioGap {
  /** Chunks were lost, the rate or channel count changed, the capture time jumped, or the component was paused. */
  readonly reason: 'lost' | 'format' | 'time' | 'paused';
  /** Seconds; negative if the capture time went back. */
  readonly duration: number;
}

/** Works on the audio of one stream. Each call waits for the promise of the one before. */
export interface StreamHandler {
  /**
   * A block has the sender's own samples of the channels that `--use-channels` names, or of all, and is yours to keep. `origin.createTime` is the capture time of its first
   * sample, without jitter. Between two gaps, blocks follow without a seam and in one format.
   */
  push(block: AudioBlock, origin: Origin): unknown;
  /** Comes before the first block after a break. */
  gap?(gap: AudioGap): unknown;
  /** Close what is open: the stream has broken, ended or fallen silent, or the component is paused or stops. */
  flush?(): unknown;
}

/** Hands a stream's blocks to a user's handler. */
export class BlockFollower implements Follower {
  readonly #handler: StreamHandler;
  readonly #useChannels: ChannelChoice;
  /** The capture time after the last block that was handed over, in microseconds. */
  #end: number | undefined;
  #missed: AudioGap['reason'] | undefined;
  #open = false;

  constructor(handler: StreamHandler | StreamHandler['push'], useChannels?: ChannelChoice) {
    this.#useChannels = useChannels;
    this.#handler = typeof handler === 'function' ? { push: handler } : handler;
    if (typeof this.#handler?.push !== 'function') {
      throw new InputError(
        'The function given to onStream() must return a function, or an object with push().',
      );
    }
  }

  async push({ block, gap, origin, paused }: Arrival): Promise<void> {
    if (gap && this.#missed !== 'format') this.#missed = gap.reason;
    if (paused && this.#missed !== 'format') this.#missed = 'paused';
    if (paused) return;
    const [reason, end] = [this.#missed, this.#end];
    this.#missed = undefined;
    this.#end = origin.createTime + (frameCount(block) / block.rate) * 1e6;
    if (reason && end !== undefined) {
      await this.flush();
      await this.#handler.gap?.({ reason, duration: (origin.createTime - end) / 1e6 });
    }
    this.#open = true;
    const picked = pickChannels(block, this.#useChannels, 'The stream');
    const own = picked.samples === block.samples ? { ...picked, samples: picked.samples.slice() } : picked;
    await this.#handler.push(own, origin);
  }

  flush(): unknown {
    if (!this.#open) return undefined;
    this.#open = false;
    return this.#handler.flush?.();
  }
}
