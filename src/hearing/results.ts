import type { OptionSpecs, OptionValues } from '../component/options.js';
import type { ComponentContext, Output } from '../component/types.js';
import type { EventId } from '../event/event-id.js';
import type { SoundEventFields } from '../payload/generated/messages.js';
import { escapeControls } from '../printable.js';
import { directionCells, fromWire, soundDirection } from '../sound/locate/sound-direction.js';
import type { Classification } from '../sound/name/classification.js';
import type { Occurrence } from './heard.js';

export const RESULT_OPTIONS = {
  json: {
    type: 'boolean',
    help: 'print one JSON object a sound, instead of time, label, confidence, seconds and source',
  },
} as const satisfies OptionSpecs;

/** What `outputs.soundEvents` and `outputs.onsets` give a component. */
export interface SoundEventOutput {
  /** Where it publishes. */
  readonly scope: string;
  /** Publishes a named sound as a SoundEvent, and prints a line for it. */
  publish(heard: Occurrence, classification: Classification): Promise<EventId>;
}

function lineFor(heard: Occurrence, named: Classification, { eventId }: EventId, json?: boolean): string {
  const { createTime, duration, level, count, source, sourceId } = heard;
  const { label, confidence, best, novelty, ranking } = named;
  const time = new Date(createTime / 1000).toISOString();
  const where = soundDirection(fromWire(heard));
  const cells = [time, label, confidence.toFixed(2), duration.toFixed(2), source];
  if (!json)
    return [...cells, ...(heard.direction ? directionCells(where) : [])].map(escapeControls).join('\t');
  const origin = { source, sourceId, eventId, createTime };
  return JSON.stringify({
    time,
    label,
    confidence,
    duration,
    level,
    count,
    best,
    novelty,
    ...where,
    ...origin,
    ranking,
  });
}

function publish(
  output: Output<SoundEventFields>,
  heard: Occurrence,
  classification: Classification,
  duration?: number,
): Promise<EventId> {
  const { createTime, level, count, source, sourceId, branch, causes, model, endDelay } = heard;
  const { label: name, confidence, novelty } = classification;
  const ranking = classification.ranking.map(({ label, confidence }) => ({ name: label, confidence }));
  const where = heard.direction && {
    direction: heard.direction,
    directionConfidence: heard.directionConfidence,
  };
  const event = { name, confidence, duration, ranking, novelty, level, count, source, sourceId, ...where };
  return output.publish({ ...event, model, endDelay }, { branch, createTime, causes });
}

/** @internal Publishes sounds that have only begun: without a duration, and without a line. */
export function onsetOutput(output: Output<SoundEventFields>): SoundEventOutput {
  return { scope: output.scope, publish: (heard, classification) => publish(output, heard, classification) };
}

/** @internal */
export function soundEventOutput(
  output: Output<SoundEventFields>,
  { options, print }: ComponentContext,
): SoundEventOutput {
  return {
    scope: output.scope,
    async publish(heard, classification) {
      const id = await publish(output, heard, classification, heard.duration);
      print(lineFor(heard, classification, id, (options as OptionValues<typeof RESULT_OPTIONS>).json));
      return id;
    },
  };
}
