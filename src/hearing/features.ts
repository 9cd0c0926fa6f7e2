// A described sound on the bus, between the feature stage and the classifier.

import { chunkToBlock } from '../audio/chunk.js';
import { type Sound, toMono } from '../audio/sound.js';
import { checkedFunction } from '../checks.js';
import type { EventInput } from '../component/event-input.js';
import type { Output } from '../component/types.js';
import type { EventId, EventKey } from '../event/event-id.js';
import type { SoundFeatures, SoundFeaturesFields } from '../payload/generated/messages.js';
import { remember } from '../remember.js';
import { levelAndCount } from '../sound/dsp/strokes.js';
import type { Features } from '../sound/features/pipeline.js';
import type { Classification } from '../sound/name/classification.js';
import { Namer } from '../sound/namer.js';
import { Deliveries, readFinding } from './findings.js';
import type { Excerpt, Occurrence } from './heard.js';
import type { ModelInUse } from './model/in-use.js';
import { shareSensitivity } from './model/sensitivity.js';
import { segmentChunk } from './segments.js';

/** What `outputs.features` gives a component. */
export interface FeatureOutput {
  /** Where it publishes. */
  readonly scope: string;
  /** Publishes a sound's features, with all else that a classifier needs of it. */
  publish(sound: Excerpt, features: Features): Promise<EventId>;
}

/** A sound that was named by its features. Its causes are those, and then their segment. */
export interface DescribedSound extends Occurrence {
  /** What was decided. */
  readonly classification: Classification;
  /** To teach with: its audio, or its features if they came without. */
  readonly example: Sound | Features;
  /** The event that `onOnset` published for this sound, if there is one. */
  readonly early: readonly EventKey[];
}

/** What `inputs.features` gives a component. */
export interface FeatureInput {
  /** Features on and below this scope arrive. */
  readonly scope: string;
  /** Names each sound as a recognizer with this model would, and calls the handlers as `inputs.sounds` does. */
  onSound(
    handler: (sound: DescribedSound) => unknown,
    naming: { model: ModelInUse; onOnset?: (sound: DescribedSound) => Promise<EventKey> | undefined },
  ): void;
}

type Heard = Omit<DescribedSound, 'early'>;

/** @internal */
export function featureOutput(output: Output<SoundFeaturesFields>): FeatureOutput {
  return {
    scope: output.scope,
    publish(heard, features) {
      const { sound, onset, finding, duration, source, sourceId, direction, directionConfidence } = heard;
      const occurrence = { duration, source, sourceId, direction, directionConfidence };
      const values = Array.from(features.values);
      return output.publish(
        { ...features, values, ...occurrence, audio: segmentChunk(sound), onset, finding },
        heard,
      );
    },
  };
}

/** @internal */
export function featureInput(events: EventInput<SoundFeatures>): FeatureInput {
  return {
    scope: events.scope,
    onSound(onSound, { model, onOnset }) {
      checkedFunction(onSound, 'The handler of onSound()');
      shareSensitivity(events.component, model).catch(() => {});
      const streams = new Map<string, [Namer, Deliveries<Heard>]>();
      events.onEvent(async ({ data, scope, senderId, causes }, origin) => {
        const { fingerprint, rows, columns, audio, duration, direction, directionConfidence } = data;
        const [source, sourceId] = [data.source || scope, data.sourceId || senderId];
        const key = `${sourceId} ${source}`;
        const [namer, deliveries] = streams.get(key) ?? [
          new Namer(model),
          new Deliveries<Heard>({ onSound, onOnset }),
        ];
        remember(streams, key, [namer, deliveries]);

        const features = { fingerprint, rows, columns, values: Float32Array.from(data.values) };
        const finding = readFinding(data.finding);
        const sound = audio ? toMono(chunkToBlock(audio)) : undefined;
        const offset = sound && data.onset + Math.round(duration * sound.rate);
        const heard = {
          ...(finding?.loudness ?? (sound && levelAndCount(sound, data.onset, offset))),
          ...{ ...origin, duration, source, sourceId, direction, directionConfidence },
          causes: [...origin.causes, ...causes],
          example: sound ?? features,
        };
        for (const { early, ...naming } of namer.name(features, finding))
          await deliveries.deliver({ ...heard, ...naming }, early, finding);
      });
    },
  };
}
