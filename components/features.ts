import { defineComponent, inputs, openRecipe, outputs, recipeOptions, warmUp } from 'rsb-node/component';
import { Model } from 'rsb-node/sound';

export default defineComponent({
  name: 'features',
  summary: 'describe each sound that the detector has cut',
  input: { ...inputs.segments, shared: true },
  output: outputs.features,
  options: recipeOptions,
  examples: [
    'rsb run features --model sounds.model',
    'rsb run features --preset soundrec',
    'rsb run features --model sounds.model -i nats://lab --group features',
  ],

  async start(component) {
    const { input, output } = component;
    const inUse = await openRecipe(component);
    const first = inUse.current ?? Model.empty(inUse.recipe);
    const model = () => inUse.current ?? first;
    warmUp((sound) => model().features(sound));
    input.onCandidate((candidate) => output.publish(candidate, model().features(candidate.sound)));
    return {
      methods: inUse.methods,
      describe: (route) => `${route}, with the recipe ${model().fingerprint}`,
    };
  },
});
