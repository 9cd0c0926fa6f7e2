// A small room model, and scenes for it.
import { fileURLToPath } from 'node:url';
import { Random } from '../../src/sound/dsp/random.js';
import { synthetic } from './labelled-sounds.js';

/** 500 steps on four synthetic sounds each of falling, hiss and rising, with quick features. */
export const ROOM_MODEL = fileURLToPath(new URL('../fixtures/models-1/room.model', import.meta.url));

/** Each of `sounds` is `[seconds, kind or samples, gain]`, over faint noise and a `background`. */
export function roomScene(seconds, sounds, { rate = 16_000, background = [] } = {}) {
  const random = new Random(4);
  const samples = new Float32Array(seconds * rate).map(
    (_, i) => 0.003 * random.normal() + (background[i] ?? 0),
  );
  for (const [index, [onset, kind, gain = 1]] of sounds.entries()) {
    const added = typeof kind === 'string' ? synthetic(kind, 60 + index, rate).samples : kind;
    const scale =
      (0.1 * gain) / Math.sqrt(added.reduce((sum, sample) => sum + sample ** 2, 0) / added.length);
    for (const [i, sample] of added.entries()) samples[Math.round(onset * rate) + i] += scale * sample;
  }
  return { samples, rate };
}
