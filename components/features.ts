import type { Sound } from '../src/audio/sound.js';
import type { Methods } from '../src/bus/rpc/local-server.js';
import { SCOPES } from '../src/event/hearing-scopes.js';
import { SoundChunk, SoundFeatures, type SoundFeaturesFields } from '../src/payload/generated/messages.js';
import { FeaturePipeline } from '../src/sound/features/pipeline.js';
import { LiveModel } from '../src/sound/live/live-model.js';
import { warmUp } from '../src/sound/live/warm-up.js';
import type { Recipe } from '../src/sound/recipe/types.js';
import { occurrenceOf } from './hearing/heard.js';
import { readSegment } from './hearing/segments.js';
import { reportChange } from './hearing/teaching.js';
import { Component, type ComponentSettings } from './runtime/component.js';
import { openStage } from './runtime/stage.js';

export interface FeaturesSettings extends ComponentSettings {
  /** A recipe, or the model file that holds it. */
  recipe: Recipe | LiveModel;
  group?: string;
}

function describe(pipeline: FeaturePipeline, sound: Sound): SoundFeaturesFields {
  const { fingerprint, rows, columns, values } = pipeline.extract(sound);
  return { fingerprint, rows, columns, values: Array.from(values) };
}

/** Describes each segment, and publishes that as SoundFeatures. */
export function runFeatures(settings: FeaturesSettings): Promise<void> {
  const { recipe } = settings;
  return Component.run(settings, async (component) => {
    let pipeline = new FeaturePipeline(recipe instanceof LiveModel ? recipe.model.recipe : recipe);
    let methods: Methods = {};
    if (recipe instanceof LiveModel) {
      recipe.onChange = (model) => {
        pipeline = new FeaturePipeline(model.recipe);
      };
      methods = { reload: () => reportChange(component.log, 'reload', recipe.reload()) };
    }
    warmUp((sound) => SoundFeatures.encode(describe(pipeline, sound)));

    const { intake, output, ready } = await openStage(component, settings, SCOPES.segments, SCOPES.features);
    const informer = await output.bus.informer(output.scope, { type: SoundFeatures });
    await ready(`the recipe ${pipeline.fingerprint}`, methods);
    await intake.run(SoundChunk, async (event) => {
      const excerpt = readSegment(event, intake.branchOf(event));
      const { onset, duration, source, sourceId, branch } = occurrenceOf(excerpt);
      await informer.publish(
        { ...describe(pipeline, excerpt.sound), duration, source, sourceId },
        { scope: informer.scope + branch, createTime: onset, causes: [event] },
      );
    });
  });
}
