import { mean } from '../../../src/sound/dsp/statistics.js';
import { type Classification, type Clip, train } from '../../../src/sound/index.js';
import { report } from '../report.js';
import { cache, decoded } from './data.js';

const ROUNDS = 5;

/** In each round a fifth of the classes is left out of training, and the clips of one fold are tested. */
export async function reportUnknown(
  name: string,
  clips: Clip[],
  foldOf: (clip: Clip, index: number) => number,
): Promise<void> {
  const labels = [...new Set(clips.map((clip) => clip.labels.class))];
  const known: Classification[] = [];
  const strange: Classification[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const isTested = (clip: Clip, index: number): boolean => foldOf(clip, index) % ROUNDS === round;
    const isKnown = (label: string): boolean => labels.indexOf(label) % ROUNDS !== round;
    const model = await train(
      clips.filter((clip, index) => !isTested(clip, index) && isKnown(clip.labels.class)),
      { cache },
    );
    for (const { sound, labels } of await decoded(clips.filter(isTested))) {
      (isKnown(labels.class) ? known : strange).push(model.classify(sound));
    }
  }
  const calledUnknown = (results: Classification[]): number =>
    100 * mean(results.map(({ label }) => Number(label === 'unknown')));
  const area = mean(strange.flatMap((a) => known.map((b) => (Math.sign(a.novelty - b.novelty) + 1) / 2)));
  report(`${name}: sounds of left-out classes called unknown`, calledUnknown(strange), '%');
  report(`${name}: sounds of known classes called unknown`, calledUnknown(known), '%');
  report(`${name}: area under the ROC curve of novelty`, area, '');
}
