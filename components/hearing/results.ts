import type { Informer } from '../../src/bus/informer.js';
import type { EventId, EventKey } from '../../src/event/event-id.js';
import type { SoundEventFields } from '../../src/payload/generated/messages.js';
import type { Classification } from '../../src/sound/model/classification.js';
import type { Occurrence } from './heard.js';

/** A sound that has been named and published. */
export interface Result extends Occurrence, Classification {
  readonly id: EventId;
}

export async function publishResult(
  informer: Informer<SoundEventFields>,
  occurrence: Occurrence,
  classification: Classification,
  causes: readonly EventKey[],
): Promise<Result> {
  const { onset, duration, source, sourceId, branch } = occurrence;
  const { label: name, confidence, novelty } = classification;
  const ranking = classification.ranking.map(({ label, confidence }) => ({ name: label, confidence }));
  const id = await informer.publish(
    { name, confidence, duration, ranking, novelty, source, sourceId },
    { scope: informer.scope + branch, createTime: onset, causes },
  );
  return { ...occurrence, ...classification, id };
}
