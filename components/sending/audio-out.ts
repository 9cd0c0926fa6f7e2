import { blockToChunk } from '../../src/audio/chunk.js';
import { type AudioBlock, frameCount } from '../../src/audio/sound.js';
import type { Informer } from '../../src/bus/informer.js';
import { MARKS, SCOPES } from '../../src/event/hearing-scopes.js';
import { SampleType, SoundChunk } from '../../src/payload/generated/messages.js';
import { addressOf } from '../runtime/addresses.js';
import type { Component, ComponentSettings, Endpoint } from '../runtime/component.js';

/** Audio, and the bits that a sample of it needs. */
export interface SizedBlock extends AudioBlock {
  bits: 16 | 24;
}

const END = { [MARKS.end]: '1' };

/** The output of the player and the microphone. It marks where a stream ends. */
export class AudioOut {
  readonly endpoint: Endpoint;
  readonly #informer: Informer<SoundChunk>;
  /** The last block of a stream that has not ended, and the capture time after it. */
  #open: { block: SizedBlock; end: number } | undefined;

  private constructor(endpoint: Endpoint, informer: Informer<SoundChunk>) {
    this.endpoint = endpoint;
    this.#informer = informer;
  }

  static async open(component: Component, { output }: ComponentSettings): Promise<AudioOut> {
    const endpoint = await component.open(addressOf(output, undefined, SCOPES.audio));
    return new AudioOut(endpoint, await endpoint.bus.informer(endpoint.scope, { type: SoundChunk }));
  }

  /** `time` is the capture time, in microseconds since the Unix epoch. */
  publish(block: SizedBlock, time: number, isLast = false): Promise<unknown> {
    this.#open = isLast ? undefined : { block, end: time + (frameCount(block) / block.rate) * 1e6 };
    const sampleType = block.bits === 16 ? SampleType.SAMPLE_S16 : SampleType.SAMPLE_S24;
    return this.#informer.publish(blockToChunk(block, { sampleType }), {
      createTime: time,
      userInfos: isLast ? END : undefined,
    });
  }

  /** Ends the stream with an empty chunk, unless its last chunk has said so already. */
  async end(): Promise<void> {
    if (!this.#open) return;
    const { block, end } = this.#open;
    await this.publish({ ...block, samples: new Float32Array(0) }, end, true);
  }
}
