// Scoring on the crowded scenes: the right label and an onset within 200 ms, with the takes of a kind pooled.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy } from '../../../src/group-by.js';
import { mean, sum } from '../../../src/sound/dsp/statistics.js';
import { type Model, openAudioFile, type RecognizedEvent, recognize } from '../../../src/sound/index.js';
import {
  type Annotation,
  readAnnotations,
  scoreEvents,
} from '../../../src/sound/train/evaluate/event-score.js';

export interface Take {
  file: string;
  kind: string;
  seconds: number;
  truth: Annotation[];
  events: Pick<RecognizedEvent, 'onset' | 'label' | 'confidence'>[];
}

/** With no events yet. */
export async function takesOf(folder: string): Promise<Take[]> {
  const takes: Take[] = [];
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.flac'))) {
    const [file, kind] = [join(folder, name), name.replace(/-\d+\.flac$/, '')];
    const { frames, rate } = await openAudioFile(file);
    const truth = kind.startsWith('empty') ? [] : await readAnnotations(file.replace(/flac$/, 'txt'));
    takes.push({ file, kind, seconds: frames / rate, truth, events: [] });
  }
  return takes;
}

/** Over talk, "speech" is neither right nor wrong. */
export const counts = (kind: string, label: string): boolean =>
  label !== 'unknown' && !(kind.endsWith('speech') && label === 'speech');

export async function hearScenes(model: Model, folder: string): Promise<Take[]> {
  const takes = await takesOf(folder);
  for (const { file, kind, events } of takes)
    for await (const event of recognize(model, file)) if (counts(kind, event.label)) events.push(event);
  return takes;
}

/** By kind: the event F1, or for an empty background the named alarms a minute. */
export function figuresOf(takes: readonly Take[]): Map<string, number> {
  const figures = [...groupBy(takes, ({ kind }) => kind)].map(([kind, own]): [string, number] => {
    const total = (count: (take: Take) => number): number => sum(own.map(count));
    const events = total((take) => take.events.length);
    if (kind.startsWith('empty')) return [kind, (60 * events) / total(({ seconds }) => seconds)];
    const matched = total((take) => scoreEvents(take.truth, take.events).labelled.matched);
    return [kind, (2 * matched) / (events + total(({ truth }) => truth.length))];
  });
  return new Map(figures);
}

/** The mean gap between confidence and the share of right events, over ten bins of confidence. */
export function calibrationError(takes: readonly Take[]): number {
  const verdicts = takes.flatMap(({ truth, events }) =>
    events.map((event) => ({
      confidence: event.confidence,
      right: scoreEvents(truth, [event]).labelled.matched,
    })),
  );
  const bins = [...groupBy(verdicts, ({ confidence }) => Math.floor(10 * confidence)).values()];
  const gaps = bins.map(
    (bin) => bin.length * Math.abs(mean(bin.map(({ confidence, right }) => confidence - right))),
  );
  return sum(gaps) / verdicts.length;
}
