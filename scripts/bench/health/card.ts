// Stands in for arecord and a sound card: synthetic audio in real time, and the fault that a file names.
import { readFileSync, writeSync } from 'node:fs';
import { delay } from '../../../src/schedule.js';
import { Random } from '../../../src/sound/dsp/random.js';
import {
  fanNoise,
  mixInto,
  SYNTHETIC_LABELS,
  SYNTHETIC_RATE,
  synthesizeSound,
} from '../../../src/sound/synthetic/synthesize.js';

export type CardState = 'busy' | 'home' | 'unplugged' | 'muted' | 'frozen' | 'wrong-rate';

const PIECE_SECONDS = 2;
/** The period that arecord's flag -F asks for, in microseconds. */
const PERIOD = Number(/ -F (\d+)/.exec(process.argv.join(' '))?.[1] ?? 20_000);
const CHUNK = (SYNTHETIC_RATE * PERIOD) / 1e6;
/** A card at another usual rate, such as 44.1 kHz, is no fault: the microphone corrects that. */
const WRONG_RATE = 40_000;
/** No card's clock is exact. */
const DRIFT = 1.0001;
/** A home, in minutes: a quiet of -70 dBFS, a fan, and sounds. It is quiet for four fifths of the time. */
const HOME = [
  ...['quiet', 'sounds', ...Array(12).fill('quiet'), 'fan', 'fan', 'sounds'],
  ...Array(3).fill('quiet'),
];

const random = new Random(1);
const state = (): CardState => readFileSync(process.argv[2], 'utf8') as CardState;

function* chunks(): Generator<Int16Array> {
  for (let seconds = 0; ; seconds += PIECE_SECONDS) {
    const kind = state() === 'home' ? HOME[Math.floor(seconds / 60) % HOME.length] : 'sounds';
    const piece = fanNoise(PIECE_SECONDS, kind === 'fan' ? 0.02 : kind === 'quiet' ? 0.0003 : 0.002, random);
    const label = SYNTHETIC_LABELS[(seconds / PIECE_SECONDS) % SYNTHETIC_LABELS.length];
    if (kind === 'sounds') mixInto(piece, synthesizeSound(label, random, random.between(0.2, 0.5)), 0.5);
    for (let at = 0; at < piece.length; at += CHUNK)
      yield new Int16Array(piece.subarray(at, at + CHUNK).map((sample) => Math.round(32_767 * sample)));
  }
}

let due = performance.now();
for (const chunk of chunks()) {
  const now = state();
  if (now === 'unplugged') {
    console.error('arecord: audio open error: No such device');
    process.exit(1);
  }
  due += (1000 * CHUNK) / (now === 'wrong-rate' ? WRONG_RATE : SYNTHETIC_RATE * DRIFT);
  if (due > performance.now()) await delay(due - performance.now());
  if (now !== 'frozen') writeSync(1, now === 'muted' ? chunk.fill(0) : chunk);
}
