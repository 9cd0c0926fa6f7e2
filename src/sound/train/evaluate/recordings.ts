// Judges a model as a robot would meet it: on whole recordings, by the events that it reports and when.

import { openAudioFile } from '../../../audio/file.js';
import { InputError } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import { Sensitivity, type SensitivityInput, settingsFor } from '../../decide/sensitivity.js';
import { indices, quantile, sum } from '../../dsp/statistics.js';
import { spelling } from '../../labels.js';
import type { Model } from '../../model/model.js';
import { UNKNOWN } from '../../name/classification.js';
import { type Named, Recognizer } from '../../recognizer.js';
import type { AnnotatedRecording } from '../dataset/recordings.js';
import type { TrainOptions } from '../options.js';
import { type EventScore, scoreEvents, TOLERANCE } from './event-score.js';

/** A score, with its false alarms set against the length of the audio. */
export interface EventFigures extends EventScore {
  /** Named events that match no true one. */
  falseAlarmsPerMinute: number;
}

/** An event counts if it has the right label and its onset is within 200 ms. `unknown` events are left out. */
export interface EventEvaluation extends EventFigures {
  /** The length of the recordings that were judged. */
  minutes: number;
  /** The median seconds of audio from a true onset to the first name given to it; absent if none was found. */
  delay?: number;
  /** The figures of each class alone. */
  classes: (EventFigures & { label: string })[];
  /** The figures at each sensitivity, from 0.05 to 1; for a robot model, at five from 0.2 to 0.8. */
  tradeOff: (EventFigures & { sensitivity: number })[];
}

interface NamedEvent {
  onset: number;
  label: string;
  confidence: number;
  /** How much of the recording had been heard when it was first named. */
  namedAt: number;
}

/** What a model made of a recording: at the chosen sensitivity, and at others. */
export interface Hearing {
  seconds: number;
  truth: { onset: number; label: string }[];
  events: NamedEvent[];
  bySensitivity: Map<number, NamedEvent[]>;
}

/** As a microphone would deliver it, which the delay depends on. */
const BLOCK_SECONDS = 0.02;
const TRADE_OFF_POINTS = 20;
/** A model that finds other sounds at each sensitivity must hear the recording at each, so it gets fewer. */
const FEW_SENSITIVITIES = [0.2, 0.35, 0.5, 0.65, 0.8];

export const needsRecordings = (subject: string): InputError =>
  new InputError(
    `${subject} needs long recordings with their annotation files, such as Audacity's labels. Give a folder of those as the source.`,
  );

/** A sensitivity for a class that the model lacks, as that of one fold may, is passed over. */
export async function hear(
  model: Model,
  { file, annotations }: Pick<AnnotatedRecording, 'file' | 'annotations'>,
  { sensitivity, useChannels, signal }: TrainOptions & { sensitivity?: SensitivityInput },
): Promise<Hearing> {
  let seconds = 0;
  const { joinsByConfidence } = model.parts.finder;
  const others = joinsByConfidence ? FEW_SENSITIVITIES : [1];
  const hearers = [settingsFor(sensitivity, model.labels), ...others].map((value) => {
    const setting = new Sensitivity().set(value, model.labels);
    const recognizer = Recognizer.of(model, { sensitivity: setting, useChannels });
    return { recognizer, events: [] as NamedEvent[], begun: new Map<string | undefined, number>() };
  });
  const take = (step: (recognizer: Recognizer<Named>) => Named[]): void => {
    for (const { recognizer, events, begun } of hearers) {
      for (const { onset, early, finding, classification } of step(recognizer)) {
        const { label, confidence } = classification;
        if (early) begun.set(finding?.id, seconds);
        else if (label !== UNKNOWN)
          events.push({ onset, label, confidence, namedAt: begun.get(finding?.id) ?? seconds });
      }
    }
  };
  for await (const block of (await openAudioFile(file)).blocks()) {
    signal?.throwIfAborted();
    const size = Math.ceil(BLOCK_SECONDS * block.rate) * block.channels;
    for (let at = 0; at < block.samples.length; at += size) {
      const samples = block.samples.subarray(at, at + size);
      seconds += samples.length / block.channels / block.rate;
      take((recognizer) => recognizer.push({ ...block, samples }));
    }
  }
  take((recognizer) => recognizer.flush());
  const truth = annotations.flatMap(({ onset, label }) =>
    label && label !== UNKNOWN ? { onset, label: spelling(label, model.labels) } : [],
  );
  const [events, ...atOthers] = hearers.map((hearer) => hearer.events);
  const points = joinsByConfidence
    ? others
    : indices(TRADE_OFF_POINTS).map((index) => (index + 1) / TRADE_OFF_POINTS);
  const eventsAt = (point: number, index: number): NamedEvent[] =>
    joinsByConfidence ? atOthers[index] : atOthers[0].filter(({ confidence }) => confidence >= 1 - point);
  return {
    seconds,
    truth,
    events,
    bySensitivity: new Map(points.map((point, index) => [point, eventsAt(point, index)])),
  };
}

function figuresOf(hearings: readonly Pick<Hearing, 'seconds' | 'truth' | 'events'>[]): EventFigures {
  const starts = [0];
  // One after the other, with room between them, they are scored as one recording.
  for (const { seconds } of hearings) starts.push((starts.at(-1) as number) + seconds + 1);
  const [truth, events] = (['truth', 'events'] as const).map((list) =>
    hearings.flatMap((hearing, index) =>
      hearing[list].map(({ onset, label }) => ({ onset: onset + starts[index], label })),
    ),
  );
  const { labelled } = scoreEvents(truth, events);
  return {
    ...labelled,
    falseAlarmsPerMinute: (60 * labelled.extra) / sum(hearings.map(({ seconds }) => seconds)),
  };
}

function delaysOf({ truth, events }: Hearing): number[] {
  const byLabel = groupBy(events, ({ label }) => label);
  return truth.flatMap(({ onset, label }) => {
    const found = byLabel.get(label)?.find((event) => Math.abs(event.onset - onset) <= TOLERANCE);
    return found ? found.namedAt - onset : [];
  });
}

export function summariseEvents(hearings: readonly Hearing[]): EventEvaluation {
  const delays = hearings.flatMap(delaysOf);
  const labels = new Set(
    hearings.flatMap(({ truth, events }) => [...truth, ...events].map(({ label }) => label)),
  );
  const classes = [...labels].sort().map((label) => {
    const own = <Event extends { label: string }>(list: Event[]): Event[] =>
      list.filter((event) => event.label === label);
    return {
      label,
      ...figuresOf(
        hearings.map(({ seconds, truth, events }) => ({ seconds, truth: own(truth), events: own(events) })),
      ),
    };
  });
  const tradeOff = [...hearings[0].bySensitivity.keys()].map((sensitivity) => ({
    sensitivity,
    ...figuresOf(
      hearings.map((hearing) => ({ ...hearing, events: hearing.bySensitivity.get(sensitivity) ?? [] })),
    ),
  }));
  const minutes = sum(hearings.map(({ seconds }) => seconds)) / 60;
  return {
    ...figuresOf(hearings),
    minutes,
    ...(delays.length > 0 && { delay: quantile(delays, 0.5) }),
    classes,
    tradeOff,
  };
}
