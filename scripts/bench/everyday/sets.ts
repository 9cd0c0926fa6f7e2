// Further sets in the manner of the everyday ones: eight classes taught from five clips each, among thirty other
// kinds of sound. The streams are synthetic mixes of real clips. Choices are made on the `tuning` half only.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { joinSamples } from '../../../src/audio/sound.js';
import { groupBy } from '../../../src/group-by.js';
import { Random } from '../../../src/sound/dsp/random.js';
import { thinned } from '../../../src/sound/dsp/statistics.js';
import { amplified, energyOf, peakOf } from '../../../src/sound/dsp/vector.js';
import { type Clip, readClip, readDataset, readSound, resample, writeWav } from '../../../src/sound/index.js';
import { readAnnotations } from '../../../src/sound/train/evaluate/event-score.js';

export type Half = 'tuning' | 'check';

const RATE = 16_000;
const TAUGHT_CLIPS = 5;
/** Decibels of a clip over its background. */
const LEVELS = { quiet: [12, 30], busy: [0, 18] };
const BACKGROUND_RMS = 0.003;

export const HOMES: Record<Half, string[][]> = {
  tuning: [
    ['dog_bark', 'baby_cry', 'clock_tick', 'chainsaw', 'knock', 'cough', 'phone', 'keysdrop'],
    ['rooster', 'rain', 'helicopter', 'person_sneeze', 'fire_crackling', 'doorslam', 'keyboard', 'laughter'],
  ],
  check: [['dog_bark', 'baby_cry', 'rooster', 'sea_waves', 'person_sneeze', 'knock', 'phone', 'pageturn']],
};

interface Pooled extends Clip {
  label: string;
  use: Half | 'teach';
}

async function poolOf(data: string): Promise<Pooled[]> {
  const pooled = (clip: Clip, use: Pooled['use']): Pooled => ({
    ...clip,
    label: `${clip.labels.class}`,
    use,
  });
  const esc = (await readDataset(join(data, 'esc10'))).map((clip) => {
    const fold = Number(clip.labels.fold);
    return pooled(clip, fold === 1 ? 'teach' : fold <= 3 ? 'tuning' : 'check');
  });
  const office = (await readDataset(join(data, 'office'))).map((clip) => {
    const number = Number(/(\d+)\.wav$/.exec(clip.file)?.[1]);
    return pooled(clip, number <= TAUGHT_CLIPS ? 'teach' : number <= 9 ? 'tuning' : 'check');
  });
  const kitchen: Pooled[] = [];
  for (const [index, use] of (['tuning', 'check'] as const).entries()) {
    const file = join(data, `everyday/takes/strangers-${index + 1}.flac`);
    for (const { onset, offset, label } of await readAnnotations(file.replace(/flac$/, 'txt'))) {
      const range = { start: 1000 * onset, end: 1000 * offset };
      kitchen.push(pooled({ file, range, labels: { class: `kitchen-${label}` }, tags: {} }, use));
    }
  }
  return [...esc, ...office, ...kitchen];
}

/** Without the digital silence that pads it. */
async function samplesOf(clip: Clip): Promise<Float32Array> {
  const { samples } = resample(await readClip(clip), RATE);
  const least = peakOf(samples) / 300;
  const isLoud = (sample: number): boolean => Math.abs(sample) > least;
  return samples.subarray(samples.findIndex(isLoud), samples.findLastIndex(isLoud) + 1);
}

const withRms = (samples: Float32Array, rms: number): Float32Array =>
  amplified(samples, rms / Math.sqrt(energyOf(samples) / samples.length));

async function writeStream(path: string, clips: Pooled[], beds: Float32Array[], levels: number[]) {
  const random = new Random(clips.length + levels[0]);
  const bed = joinSamples(beds);
  const pieces: Float32Array[] = [];
  let [position, text] = [0, ''];
  for (const clip of random.shuffled(clips)) {
    const gap = new Float32Array(Math.round(random.between(2.5, 4) * RATE));
    const rms = BACKGROUND_RMS * 10 ** (random.between(levels[0], levels[1]) / 20);
    const samples = withRms(await samplesOf(clip), rms);
    pieces.push(gap, samples);
    position += gap.length + samples.length;
    text += `${((position - samples.length) / RATE).toFixed(2)}\t${(position / RATE).toFixed(2)}\t${clip.label}\n`;
  }
  const samples = joinSamples([...pieces, new Float32Array(3 * RATE)]).map(
    (sample, at) => sample + bed[at % bed.length],
  );
  await writeWav(`${path}.wav`, { samples: amplified(samples, 1, 1), rate: RATE });
  writeFileSync(`${path}.txt`, text);
}

/** Writes the soundbanks `HALF-N/` and the streams `HALF-quiet.wav` and `HALF-busy.wav`, each with its `.txt`. */
export async function writeHomes(data: string, half: Half, folder: string): Promise<void> {
  const pool = await poolOf(data);
  const toTeach = groupBy(
    pool.filter(({ use }) => use === 'teach'),
    ({ label }) => label,
  );
  for (const [number, labels] of HOMES[half].entries()) {
    for (const label of labels) {
      const [all, own] = [toTeach.get(label) ?? [], join(folder, `${half}-${number + 1}`, label)];
      mkdirSync(own, { recursive: true });
      const clips = half === 'tuning' ? thinned(all, TAUGHT_CLIPS) : all.slice(-TAUGHT_CLIPS);
      for (const [index, clip] of clips.entries())
        await writeWav(join(own, `${index + 1}.wav`), resample(await readClip(clip), RATE));
    }
  }
  const bedOf = async (name: string): Promise<Float32Array> =>
    withRms((await readSound(join(data, `crowded/scenes/empty-${name}.flac`))).samples, BACKGROUND_RMS);
  const take = half === 'tuning' ? 1 : 2;
  const beds = { quiet: ['bed-1'], busy: ['speech', 'music', 'motor'].map((kind) => `${kind}-${take}`) };
  const clips = pool.filter(({ use }) => use === half);
  for (const kind of ['quiet', 'busy'] as const) {
    const path = join(folder, `${half}-${kind}`);
    await writeStream(path, clips, await Promise.all(beds[kind].map(bedOf)), LEVELS[kind]);
  }
}
