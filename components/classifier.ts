import { SCOPES } from '../src/event/hearing-scopes.js';
import { SoundEvent, SoundFeatures } from '../src/payload/generated/messages.js';
import type { Features } from '../src/sound/features/pipeline.js';
import type { LiveModel } from '../src/sound/live/live-model.js';
import { warmUp } from '../src/sound/live/warm-up.js';
import { RecentSounds } from './hearing/recent-sounds.js';
import { publishResult, type Result } from './hearing/results.js';
import { teachingMethods } from './hearing/teaching.js';
import { Component, type ComponentSettings } from './runtime/component.js';
import { openStage } from './runtime/stage.js';

export interface ClassifierSettings extends ComponentSettings {
  model: LiveModel;
  group?: string;
  onResult: (result: Result) => void;
}

/** Names each sound by its features, and publishes a SoundEvent. */
export function runClassifier(settings: ClassifierSettings): Promise<void> {
  const { model: live, group, onResult } = settings;
  return Component.run(settings, async (component) => {
    let rehearsed: Features | undefined;
    warmUp((sound) => {
      rehearsed ??= live.model.features(sound);
      live.model.classify(rehearsed);
    });
    const { intake, output, ready } = await openStage(
      component,
      settings,
      SCOPES.features,
      SCOPES.soundEvents,
    );
    const informer = await output.bus.informer(output.scope, { type: SoundEvent });
    const recent = new RecentSounds();
    await ready(
      `${live.model.labels.length} class(es) and the recipe ${live.model.fingerprint}`,
      teachingMethods(live, recent, component.log, group),
    );
    await intake.run(SoundFeatures, async (event) => {
      const { fingerprint, rows, columns, values, duration, source, sourceId } = SoundFeatures.decode(
        event.data,
      );
      const example = { fingerprint, rows, columns, values: Float32Array.from(values) };
      const occurrence = {
        onset: event.createTime,
        duration,
        source: source || event.scope,
        sourceId: sourceId || event.senderId,
        branch: intake.branchOf(event),
      };
      // Keys only: the event itself would keep the connection's buffer alive.
      const causes = [{ senderId: event.senderId, sequenceNumber: event.sequenceNumber }, ...event.causes];
      const result = await publishResult(informer, occurrence, live.model.classify(example), causes);
      if (group === undefined) recent.add({ example, source: result.source, events: [result.id, ...causes] });
      onResult(result);
    });
  });
}
