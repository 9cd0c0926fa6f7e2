// How often taught sounds are named, and how often others get a name all the same.
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { mean } from '../../../src/sound/dsp/statistics.js';
import { type Model, type RecognizedEvent, recognize } from '../../../src/sound/index.js';
import { type Annotation, readAnnotations } from '../../../src/sound/train/evaluate/event-score.js';

/** Seconds around a sound within which an event counts as beginning in it. */
const MARGIN = 0.5;

export interface EverydayFigures {
  /** Shares of the taught sounds in which an event with the right name begins, and one with another name. */
  named: number;
  misnamed: number;
  /** The share of the other sounds in which any named event begins. */
  strangers: number;
  /** Named events outside all sounds. */
  inSilence: number;
}

export const streamsIn = (folder: string): string[] =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.flac'))
    .map((name) => join(folder, name));

export const truthOf = (stream: string): Promise<Annotation[]> =>
  readAnnotations(stream.replace(/\w+$/, 'txt'));

export const beginsIn = (onset: number, sound: Annotation): boolean =>
  onset >= sound.onset - MARGIN && onset <= sound.offset + MARGIN;

export async function scoreEveryday(model: Model, streams: readonly string[]): Promise<EverydayFigures> {
  const [named, misnamed, strangers]: number[][] = [[], [], []];
  let inSilence = 0;
  for (const stream of streams) {
    const events: RecognizedEvent[] = [];
    for await (const event of recognize(model, stream)) if (event.label !== 'unknown') events.push(event);
    const truth = await truthOf(stream);
    for (const sound of truth) {
      const names = events.filter(({ onset }) => beginsIn(onset, sound)).map(({ label }) => label);
      if (basename(stream).startsWith('strangers') || !model.labels.includes(sound.label ?? ''))
        strangers.push(Number(names.length > 0));
      else {
        named.push(Number(names.some((name) => name === sound.label)));
        misnamed.push(Number(names.some((name) => name !== sound.label)));
      }
    }
    inSilence += events.filter(({ onset }) => !truth.some((sound) => beginsIn(onset, sound))).length;
  }
  return { named: mean(named), misnamed: mean(misnamed), strangers: mean(strangers), inSilence };
}
