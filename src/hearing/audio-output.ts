import { blockToChunk } from '../audio/chunk.js';
import { type AudioBlock, frameCount } from '../audio/sound.js';
import type { Output } from '../component/types.js';
import type { EventId } from '../event/event-id.js';
import { SampleType, type SoundChunk } from '../payload/generated/messages.js';
import { MARKS } from './scopes.js';

/** For one block of an `AudioOutput`. */
export interface BlockOptions {
  /** The capture time of the first sample, in microseconds since the Unix epoch. */
  createTime: number;
  /** Of a sample on the bus. The default is 16. */
  bits?: 16 | 24;
  /** The stream ends with this block. */
  last?: boolean;
  /** A warning about the rate, which the console and `rsb doctor` show. */
  rateFault?: string;
  /** What follows the output scope. Each branch is a stream of its own. */
  branch?: string;
}

/** What `outputs.audio` gives a component. */
export interface AudioOutput {
  /** Where it publishes, with `-o` applied. */
  readonly scope: string;
  /** Publishes a block as a SoundChunk. Samples beyond full scale are clipped. */
  publish(block: AudioBlock, options: BlockOptions): Promise<EventId>;
  /** Marks the end of a stream, so that listeners close its open sound at once. It does nothing if that has ended. */
  end(branch?: string): Promise<void>;
}

const END = { [MARKS.end]: '1' };

/** @internal */
export function audioOutput(output: Output<SoundChunk>): AudioOutput {
  /** For each stream that has not ended, the empty chunk that would end it. */
  const endings = new Map<string, [AudioBlock, BlockOptions]>();
  const nothing = new Float32Array(0);
  const publish: AudioOutput['publish'] = (
    block,
    { createTime, bits = 16, last, rateFault, branch = '' },
  ) => {
    const end = createTime + (frameCount(block) / block.rate) * 1e6;
    if (last) endings.delete(branch);
    else
      endings.set(branch, [
        { ...block, samples: nothing },
        { createTime: end, bits, last: true, branch },
      ]);
    const sampleType = bits === 16 ? SampleType.SAMPLE_S16 : SampleType.SAMPLE_S24;
    return output.publish(blockToChunk(block, { sampleType }), {
      createTime,
      branch,
      userInfos: last ? END : rateFault === undefined ? undefined : { [MARKS.rateFault]: rateFault },
    });
  };
  return {
    scope: output.scope,
    publish,
    async end(branch = '') {
      const ending = endings.get(branch);
      if (ending) await publish(...ending);
    },
  };
}
