import { onTestFinished, vi } from 'vitest';
import { openAudioFile } from '../../src/audio/file.js';
import { joinSamples } from '../../src/audio/sound.js';

/** The interleaved samples of a file, from frame `start` on. */
export async function samplesOf(path, start) {
  const pieces = [];
  for await (const block of (await openAudioFile(path)).blocks(start)) pieces.push(block.samples);
  return joinSamples(pieces);
}

/** No program can be found for the rest of the test. */
export function withoutFfmpeg() {
  vi.stubEnv('PATH', '/nonexistent');
  onTestFinished(() => vi.unstubAllEnvs());
}
