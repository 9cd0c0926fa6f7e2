import { isDeepStrictEqual } from 'node:util';
import type { Informer } from '../src/bus/informer.js';
import { SCOPES } from '../src/event/hearing-scopes.js';
import { SoundChunk, SoundEvent } from '../src/payload/generated/messages.js';
import type { DetectorOptions } from '../src/sound/detect/detector.js';
import type { LiveModel } from '../src/sound/live/live-model.js';
import { warmUp } from '../src/sound/live/warm-up.js';
import { segmenterFor } from '../src/sound/model/recognize.js';
import type { SourceLimits } from './hearing/audio-sources.js';
import { SoundDetection } from './hearing/detection.js';
import { occurrenceOf } from './hearing/heard.js';
import { RecentSounds } from './hearing/recent-sounds.js';
import { publishResult, type Result } from './hearing/results.js';
import { publishSegment, segmentChunk } from './hearing/segments.js';
import { teachingMethods } from './hearing/teaching.js';
import { addressOf } from './runtime/addresses.js';
import { Component, type ComponentSettings, type Endpoint } from './runtime/component.js';
import { openStage } from './runtime/stage.js';

export interface RecognizerSettings extends ComponentSettings, SourceLimits {
  model: LiveModel;
  detector: DetectorOptions;
  /** Where each sound's audio goes: a scope, a URI, or nowhere. */
  segments?: string | false;
  onResult: (result: Result) => void;
}

/** A recognizer with an output of its own may run beside a detector, whose segments it must not double. */
async function segmentInformer(
  component: Component,
  { segments, input, output }: RecognizerSettings,
  results: Endpoint,
): Promise<Informer<SoundChunk> | undefined> {
  if (segments === false || (segments === undefined && results.scope !== SCOPES.soundEvents))
    return undefined;
  const { bus, scope } = await component.open(addressOf(segments, output ?? input, SCOPES.segments));
  return bus.informer(scope, { type: SoundChunk });
}

/** The detector, the feature stage and the classifier in one process. */
export function runRecognizer(settings: RecognizerSettings): Promise<void> {
  const { model: live, detector, onResult } = settings;
  return Component.run(settings, async (component) => {
    warmUp((sound) => [segmentChunk(sound), live.model.classify(sound)]);
    const { intake, output, ready } = await openStage(component, settings, SCOPES.audio, SCOPES.soundEvents);
    const results = await output.bus.informer(output.scope, { type: SoundEvent });
    const segments = await segmentInformer(component, settings, output);
    const recent = new RecentSounds();
    const detection = new SoundDetection(component, intake, {
      ...settings,
      segmenter: (rate) => segmenterFor(live.model.recipe, detector)(rate),
      async onSound(heard) {
        const segment = segments ? [await publishSegment(segments, heard)] : [];
        const classification = live.model.classify(heard.sound);
        const causes = [...segment, heard.onsetChunk];
        const result = await publishResult(results, occurrenceOf(heard), classification, causes);
        recent.add({ example: heard.sound, source: heard.source, events: [result.id, ...segment] });
        onResult(result);
      },
    });
    live.onChange = (model, previous) => {
      if (!isDeepStrictEqual(model.recipe.windows, previous.recipe.windows)) detection.restart();
    };
    await ready(`${live.model.labels.length} class(es)`, teachingMethods(live, recent, component.log));
    await detection.run();
  });
}
