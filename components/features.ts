import {
  defineComponent,
  inputs,
  openRecipe,
  recipeOptions,
  SCOPES,
  SoundFeatures,
  warmUp,
} from 'rsb-node/component';
import { FeaturePipeline, type Sound } from 'rsb-node/sound';

export default defineComponent({
  name: 'features',
  summary: 'describe each sound that the detector has cut',
  input: { ...inputs.segments, shared: true },
  output: { scope: SCOPES.features, type: SoundFeatures },
  options: recipeOptions,
  examples: [
    'rsb run features --model sounds.model',
    'rsb run features --preset soundrec',
    'rsb run features --model sounds.model -i nats://lab --group features',
  ],

  async start(component) {
    const { input, output } = component;
    const { recipe, methods, onChange } = await openRecipe(component);
    let pipeline = new FeaturePipeline(recipe);
    onChange((reloaded) => {
      pipeline = new FeaturePipeline(reloaded);
    });
    const featuresOf = (sound: Sound) => {
      const features = pipeline.extract(sound);
      return { ...features, values: Array.from(features.values) };
    };
    warmUp((sound) => SoundFeatures.encode(featuresOf(sound)));

    input.onSound((heard) => {
      const { sound, duration, source, sourceId, direction, directionConfidence } = heard;
      return output.publish(
        { ...featuresOf(sound), duration, source, sourceId, direction, directionConfidence },
        heard,
      );
    });
    return { methods, describe: (route) => `${route}, with the recipe ${pipeline.fingerprint}` };
  },
});
