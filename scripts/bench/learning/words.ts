// Synthetic speech from espeak-ng.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { Random } from '../../../src/sound/dsp/random.js';
import type { Clip } from '../../../src/sound/index.js';
import { reportSkipped } from '../report.js';
import { scratch } from './data.js';

export const DIGITS = 'zero one two three four five six seven eight nine'.split(' ');
/** Pairs that have the same sounds in another order. */
export const REORDERED = 'tea eat name main lip pill tax cats nap pan sick kiss more roam'.split(' ');
export const COMMANDS = 'forward backward follow listen robot'.split(' ');

const VOICES = [
  ...['en-us+m2', 'en-gb+f3', 'en-gb-scotland+m4', 'en-029+f1', 'en-gb-x-rp+m6'],
  ...['en-us-nyc+klatt2', 'en-gb-x-gbclan+f2', 'en-us+grandpa', 'en-gb-x-gbcwmd+f4', 'en-gb+klatt4'],
];

/** Each word in ten voices at two speeds. Folds go by voice, so no model is tested on a voice that it knows. */
export function spokenWords(words: readonly string[], measure: string): Clip[] | undefined {
  const random = new Random(1);
  const clips: Clip[] = [];
  for (const [index, voice] of VOICES.entries()) {
    for (const word of words) {
      for (const speed of [110 + random.below(50), 170 + random.below(60)]) {
        const file = join(scratch, `${word}-${index}-${speed}.wav`);
        const settings = ['-v', voice, '-s', String(speed), '-p', String(25 + random.below(50))];
        if (spawnSync('espeak-ng', [...settings, '-w', file, word]).status !== 0) {
          reportSkipped(measure, 'needs the program espeak-ng');
          return undefined;
        }
        clips.push({ file, labels: { class: word, fold: String((index % 5) + 1) }, tags: {} });
      }
    }
  }
  return clips;
}
