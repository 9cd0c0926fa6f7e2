import {
  defineComponent,
  inputs,
  openTagger,
  outputs,
  SCOPES,
  taggerOptions,
  warmUp,
} from 'rsb-node/component';

export default defineComponent({
  name: 'tagger',
  summary: "name sounds by a pretrained network's own classes, without training",
  input: inputs.sounds,
  output: { ...outputs.soundEvents, scope: SCOPES.tags },
  options: taggerOptions,
  help: 'A short sound is named when it ends, and a lasting one every 5 s. Here --max-length is 5 unless given.',
  examples: [
    'rsb run tagger --onnx mn04_as.onnx --sounds "dog,baby cry,smoke alarm"',
    'rsb run tagger --onnx mn04_as.onnx --min-confidence 0.3 --json',
    `rsb logger ${SCOPES.tags}`,
  ],

  async start(component) {
    const { input, output } = component;
    const tagger = await openTagger(component);
    // A network that cannot run should stop the component now, not lose every sound.
    warmUp((sound) => tagger.classify(sound));
    input.onSound((heard) => output.publish(heard, heard.classification), { model: tagger });
    return { describe: (route) => `${route}, listening for ${tagger.labels.length} sound(s)` };
  },
});
