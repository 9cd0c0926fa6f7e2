// People record a take of many knocks, and not a clip of each. This cuts such a take into its sounds.
import { openAudioFile } from '../../audio/file.js';
import type { Sound } from '../../audio/sound.js';
import { indexOfLargest, largest, quantile } from '../dsp/statistics.js';
import { ENVELOPE_STEP, envelopeOf, levelsOf } from '../dsp/strokes.js';
import { readClip } from './dataset/clip.js';
import { hashOf } from './describe-clip.js';
import type { TrainOptions } from './options.js';
import type { Item } from './source.js';

/** Seconds: a longer clip is a take, a longer pause parts two sounds, and a longer sound is cut where it is quietest. */
const [LONGEST_CLIP, LONGEST_PAUSE, LONGEST_SOUND] = [6, 0.4, 3];
/** Seconds that are kept before and after a sound. */
const [BEFORE, AFTER] = [0.05, 0.15];
/** dB: a sound stands so far over the background, and lasts down to so far under the peak, which it comes near to. */
const [OVER_BACKGROUND, RANGE, NEAR_PEAK] = [9, 30, 20];

type Span = [from: number, to: number];

const stepsIn = (seconds: number): number => Math.round(seconds / ENVELOPE_STEP);

function cutUp([from, to]: Span, levels: number[]): Span[] {
  if (to - from <= stepsIn(LONGEST_SOUND)) return [[from, to]];
  const third = stepsIn(LONGEST_SOUND / 3);
  const choices = levels.slice(
    from + 2 * third,
    Math.max(from + 2 * third + 1, Math.min(to - third, from + 3 * third)),
  );
  const cut = from + 2 * third + indexOfLargest(choices.map((level) => -level));
  return [[from, cut], ...cutUp([cut, to], levels)];
}

/** The samples at which each sound begins and ends. A steady sound fills its take. */
export function soundsIn(sound: Sound): Span[] {
  const levels = levelsOf(envelopeOf(sound, 0), 3);
  const [peak, background] = [largest(levels), quantile(levels, 0.1)];
  const isSteady = peak < background + 2 * OVER_BACKGROUND;
  const least = Math.max(peak - RANGE, isSteady ? -Infinity : background + OVER_BACKGROUND);
  const runs: Span[] = [];
  for (const [step, level] of levels.entries()) {
    if (level < least) continue;
    const last = runs.at(-1);
    if (last && step - last[1] <= stepsIn(LONGEST_PAUSE)) last[1] = step + 1;
    else runs.push([step, step + 1]);
  }
  const size = Math.max(1, Math.round(ENVELOPE_STEP * sound.rate));
  return runs
    .flatMap(([from, to]) => cutUp([Math.max(0, from - stepsIn(BEFORE)), to + stepsIn(AFTER)], levels))
    .filter((span) => largest(levels.slice(...span)) >= peak - NEAR_PEAK)
    .map(([from, to]) => [from * size, Math.min(sound.samples.length, to * size)]);
}

async function secondsOf({ source }: Item): Promise<number> {
  if ('sound' in source) return source.sound.samples.length / source.sound.rate;
  if (source.range) return (source.range.end - source.range.start) / 1000;
  const { frames, rate } = await openAudioFile(source.file);
  return frames / rate;
}

async function piecesOf(item: Item, { useChannels }: TrainOptions): Promise<Item[]> {
  const { source } = item;
  if (!((await secondsOf(item)) > LONGEST_CLIP)) return [item];
  const sound = 'sound' in source ? source.sound : await readClip(source, { useChannels });
  const spans = soundsIn(sound);
  const recording = 'sound' in source ? hashOf(sound.samples) : '';
  return spans.map(([from, to]) => {
    const [start, end] = [from, to].map(
      (at) => (item.range?.start ?? 0) + Math.floor((1000 * at) / sound.rate),
    );
    const range = { start, end };
    const piece = { sound: { ...sound, samples: sound.samples.slice(from, to) }, recording };
    return {
      ...item,
      range,
      share: 1 / spans.length,
      source: 'sound' in source ? piece : { ...source, range },
    };
  });
}

/** A file that cannot be read stays as it is, to be reported with all the others. */
export async function withTakesCut(items: readonly Item[], options: TrainOptions): Promise<Item[]> {
  const cut: Item[] = [];
  for (const item of items) {
    options.signal?.throwIfAborted();
    const pieces = await piecesOf(item, options).catch(() => []);
    cut.push(...(pieces.length > 0 ? pieces : [item]));
  }
  return cut;
}
