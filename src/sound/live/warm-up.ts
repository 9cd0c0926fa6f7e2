import type { Sound } from '../../audio/sound.js';
import { Random } from '../numeric/random.js';

const RATE = 48_000;

/** Half a second of noise. Judging it first spares the first real sound the wait for compilation. */
export function warmUpSound(): Sound {
  const random = new Random(1);
  return { rate: RATE, samples: Float32Array.from({ length: RATE / 2 }, () => random.between(-0.1, 0.1)) };
}
