import { blockToChunk } from '../../../src/audio/chunk.js';
import type { SoundChunk } from '../../../src/payload/generated/messages.js';
import { SYNTHETIC_RATE } from '../../../src/sound/synthetic/synthesize.js';

/** The player's and the microphone's default. */
export const CHUNK_SECONDS = 0.02;

export function chunksOf(samples: Float32Array): SoundChunk[] {
  const size = CHUNK_SECONDS * SYNTHETIC_RATE;
  return Array.from({ length: Math.floor(samples.length / size) }, (_, index) =>
    blockToChunk({ samples: samples.subarray(index * size, (index + 1) * size), rate: SYNTHETIC_RATE }),
  );
}
