// The code that cuts sounds. It is loaded on use, since most components cut none.
import type { Segmenter } from '../../sound/find/segment.js';
import { StreamSegmenter } from '../../sound/find/stream-segmenter.js';
import { warmUp } from '../warm-up.js';

export { segmenterFor } from '../../sound/model/recognize.js';
export { SoundFollower } from './sound-follower.js';

/** 20 ms at the rate of `warmUp`. */
const CHUNK_FRAMES = 960;
/** Longer than the two seconds that a detector first listens for. */
const STREAM_CHUNKS = 125;

/** Takes in a few streams of noise. Hundreds of real ones that begin together would otherwise fall a second behind. */
export function warmUpDetector(segmenter: (rate: number) => Segmenter): void {
  warmUp(({ samples, rate }) => {
    const stream = new StreamSegmenter({ segmenter, lends: true });
    for (let index = 0; index < STREAM_CHUNKS; index++) {
      const start = (index * CHUNK_FRAMES) % samples.length;
      const block = { samples: samples.subarray(start, start + CHUNK_FRAMES), rate, channels: 1 };
      stream.push(block, { time: (index * CHUNK_FRAMES) / rate, lost: 0 });
    }
  });
}
