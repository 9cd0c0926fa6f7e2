import { join } from 'node:path';
import { type Model, type RecognizedEvent, recognize } from '../../../src/sound/index.js';
import { readAnnotations, scoreEvents } from '../../../src/sound/train/evaluate/event-score.js';

/** Event F1 with labels, onsets within 200 ms. An event called `unknown` counts as wrong. */
export async function sceneF1(model: Model, scenes: string, snr: number): Promise<number> {
  const events: RecognizedEvent[] = [];
  for await (const event of recognize(model, join(scenes, `office-${snr}db.wav`))) events.push(event);
  return scoreEvents(await readAnnotations(join(scenes, `office-${snr}db.txt`)), events).labelled.f1;
}
