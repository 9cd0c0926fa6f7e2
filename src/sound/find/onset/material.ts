// What scenes are mixed from. A model keeps it, a byte for each band and frame, so that it can be taught later.
import type { Sound } from '../../../audio/sound.js';
import { largest, mean, quantile } from '../../dsp/statistics.js';
import { peakOf } from '../../dsp/vector.js';
import { BANDS, bandsOf, FRAME, frameAt, framesIn, levelsOf } from './bands.js';

/** Band powers by frame, in steps of half a decibel under the loudest, which is 255. Zero is silence. */
export type Codes = Uint8Array;

export interface Sample {
  /** The index of its class, or `FALSE_ALARM`. */
  label: number;
  /** From the onset on. */
  codes: Codes;
  /** How many of the frames come before its offset. */
  frames: number;
}

export const FALSE_ALARM = -1;

export interface Material {
  samples: Sample[];
  /** The user's backgrounds. */
  noises: Codes[];
}

export const POWER_OF_CODE = new Float32Array(256).map((_, code) => code && 10 ** ((code - 255) / 20));

export function codesOf(powers: Float32Array): Codes {
  const scale = 1 / (peakOf(powers) + 1e-30);
  const codes = new Uint8Array(powers.length);
  for (let at = 0; at < codes.length; at++)
    codes[at] = Math.max(0, Math.round(255 + (20 / Math.LN10) * Math.log(powers[at] * scale)));
  return codes;
}

/** A sound lasts while it is within 30 dB of its peak. */
export const AUDIBLE = 1e-3;
const LONGEST_FRAMES = frameAt(6);
const TAIL_FRAMES = frameAt(0.2);
/** A recording that starts with this many steady frames, far below its peak, shows its background there. */
const LEAD_FRAMES = 5;
export const LEAD_SECONDS = (LEAD_FRAMES + 2) * FRAME;

/** Takes off the background that a recording starts with, if it has one. */
function withoutBackground(powers: Float32Array, hasLead: boolean): Float32Array {
  const levels = levelsOf(powers);
  // The first frame is partly from before the recording.
  const lead = levels.subarray(1, 1 + LEAD_FRAMES);
  const isBackground =
    levels.length > 2 * LEAD_FRAMES &&
    largest(lead) < largest(levels) / 8 &&
    largest(lead) < 4 * quantile(levels, 0.1);
  if (!isBackground && !hasLead) return powers;
  const background = new Float32Array(BANDS);
  for (let at = BANDS; at < (1 + LEAD_FRAMES) * BANDS; at++)
    background[at % BANDS] += powers[at] / LEAD_FRAMES;
  const least = Math.min(2 * mean(lead), largest(levels) / 4);
  if (hasLead) levels.fill(0, 0, frameAt(LEAD_SECONDS));
  return powers.map((power, at) =>
    levels[Math.floor(at / BANDS)] < least ? 0 : Math.max(0.05 * power, power - 1.5 * background[at % BANDS]),
  );
}

/** A recording of one sound, without the silence around it. With `hasLead`, it starts `LEAD_SECONDS` early. */
export function sampleOf(sound: Sound, label: number, hasLead = false): Sample {
  const powers = withoutBackground(bandsOf(sound), hasLead);
  const levels = levelsOf(powers);
  const least = AUDIBLE * largest(levels);
  const onset = levels.findIndex((level) => level >= least);
  const frames = Math.min(LONGEST_FRAMES, levels.findLastIndex((level) => level >= least) + 1 - onset);
  return {
    label,
    frames,
    codes: codesOf(powers.slice(onset * BANDS, (onset + frames + TAIL_FRAMES) * BANDS)),
  };
}

/** The longest pause within a sample, in seconds. */
export function longestPause({ codes, frames }: Sample): number {
  const levels = levelsOf(new Float32Array(codes).map((code) => POWER_OF_CODE[code]));
  const least = 10 * AUDIBLE * largest(levels);
  let [longest, last] = [0, -1];
  for (let frame = 0; frame < Math.min(frames, framesIn(codes)); frame++) {
    if (levels[frame] < least) continue;
    if (last >= 0) longest = Math.max(longest, frame - last - 1);
    last = frame;
  }
  return longest * FRAME;
}
