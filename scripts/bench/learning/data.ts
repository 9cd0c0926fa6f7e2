import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../../src/files/package.js';
import { mean } from '../../../src/sound/dsp/statistics.js';
import { type Clip, type LabelledSound, type Model, readClip } from '../../../src/sound/index.js';
import { reportSkipped } from '../report.js';

/** Removed when the suite ends. Its feature cache is in here too, so every run starts cold. */
export const scratch = mkdtempSync(join(tmpdir(), 'rsb-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const cache = join(scratch, 'cache');

/** The path of a data set, or undefined after saying that `measure` is skipped. */
export function sharedData(name: string, measure: string): string | undefined {
  const path = packagePath(`../shared/data/${name}`);
  if (existsSync(path)) return path;
  reportSkipped(measure, `needs ../shared/data/${name}`);
  return undefined;
}

export async function decoded(clips: readonly Clip[]): Promise<LabelledSound[]> {
  const sounds: LabelledSound[] = [];
  for (const clip of clips) sounds.push({ sound: await readClip(clip), labels: clip.labels });
  return sounds;
}

/** In percent, judged on the best known class. */
export function accuracyOn(model: Model, sounds: readonly LabelledSound[]): number {
  return 100 * mean(sounds.map(({ sound, labels }) => Number(model.classify(sound).best === labels.class)));
}

export async function timed<Result>(
  work: () => Promise<Result>,
): Promise<{ result: Result; seconds: number }> {
  const start = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - start) / 1000 };
}
