// A fingerprint covers a recipe's settings but not the code behind them. So a model also keeps what that code
// made of one fixed sound, and is refused by a program that makes something else of it.
import type { Sound } from '../../audio/sound.js';
import { energyOf } from '../dsp/vector.js';

/** By stage, such as `features`. */
export type Probe = Record<string, Float32Array>;

const RATE = 48_000;
const SECONDS = 0.6;
/** Allows for another machine's rounding. */
const TOLERANCE = 0.005;

/** A swelling and fading chirp with overtones and a beat, in faint noise. Stored models depend on every sample. */
export function probeSound(): Sound {
  let noise = 1;
  const samples = new Float32Array(SECONDS * RATE).map((_, index) => {
    const time = index / RATE;
    const phase = 2 * Math.PI * time * (220 + 900 * time);
    const level = Math.sin((Math.PI * time) / SECONDS) ** 4 * (1 + 0.5 * Math.sin(2 * Math.PI * 13 * time));
    noise = (Math.imul(noise, 1664525) + 1013904223) | 0;
    const tone = Math.sin(phase) + Math.sin(3 * phase) / 2 + Math.sin(7 * phase) / 4;
    return 0.2 * level * tone + (0.003 + 0.05 * level) * (noise / 2 ** 31);
  });
  return { samples, rate: RATE };
}

function agree(stored: Float32Array, computed: Float32Array | undefined): boolean {
  if (stored.length !== computed?.length) return false;
  const small = 0.1 * Math.sqrt(energyOf(stored) / stored.length);
  return stored.every(
    (value, i) =>
      Object.is(value, computed[i]) || Math.abs(value - computed[i]) <= TOLERANCE * (Math.abs(value) + small),
  );
}

/** The first stage whose results differ. */
export const changedStage = (stored: Probe, computed: Probe): string | undefined =>
  Object.keys(stored).find((stage) => !agree(stored[stage], computed[stage]));
