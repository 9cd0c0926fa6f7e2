import {
  arrayOptions,
  defineComponent,
  inputs,
  openArray,
  openRecipe,
  outputs,
  recipeOptions,
} from 'rsb-node/component';

export default defineComponent({
  name: 'detector',
  summary: 'cut each sound out of the audio',
  input: inputs.sounds,
  output: outputs.segments,
  options: { ...recipeOptions, ...arrayOptions },
  help: 'Give it the model of the later stages: a model chooses how its sounds are found.',
  examples: [
    'rsb run detector',
    'rsb run detector -i socket://nao:55555/nao/audio/all -o nats://lab --threshold 6',
    'rsb run detector --array nao-v4',
    'rsb run detector --model hum.model',
  ],

  async start(component) {
    const { input, output } = component;
    const model = await openRecipe(component);
    input.onCandidate((candidate) => output.publish(candidate), { model, array: await openArray(component) });
    return { methods: model.methods };
  },
});
