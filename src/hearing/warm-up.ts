import type { Sound } from '../audio/sound.js';
import { Random } from '../sound/dsp/random.js';

const RATE = 48_000;
const SECONDS = [0.5, 2, 0.3, 1, 2];
/** A slow recipe or machine stops early, so that it does not start late. */
const BUDGET_MS = 400;

/** Puts a few noises through `work`. Code that has not run yet would take several times as long for the first real sounds. */
export function warmUp(work: (sound: Sound) => unknown): void {
  const random = new Random(1);
  const deadline = performance.now() + BUDGET_MS;
  for (const seconds of SECONDS) {
    const samples = new Float32Array(seconds * RATE);
    for (let i = 0; i < samples.length; i++) samples[i] = (random.below(4096) - 2048) / 2 ** 15;
    work({ samples, rate: RATE });
    if (performance.now() > deadline) return;
  }
}
