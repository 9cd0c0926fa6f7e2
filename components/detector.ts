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
  help: 'A model or recipe matters here only if it asks for fixed windows, or is a room model.',
  examples: [
    'rsb run detector',
    'rsb run detector -i socket://nao:55555/nao/audio/all -o nats://lab --threshold 6',
    'rsb run detector --array nao-v4',
    'rsb run detector --model hum.model',
  ],

  async start(component) {
    const { input, output } = component;
    input.onSound((sound) => output.publish(sound), {
      model: await openRecipe(component),
      array: await openArray(component),
    });
  },
});
