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
    'rsb run tagger --sounds "dog,baby cry,smoke alarm"',
    'rsb run tagger --onnx mn04_as.onnx --min-confidence 0.3 --json',
    `rsb logger ${SCOPES.tags}`,
  ],

  async start(component) {
    const { input, output, addOutput } = component;
    const tagger = await openTagger(component);
    // A network that cannot run should stop the component now, not lose every sound.
    warmUp((sound) => tagger.classify(sound));
    const segments =
      output.scope === SCOPES.tags ? addOutput({ ...outputs.segments, scope: SCOPES.tagged }) : undefined;
    input.onSound(
      async (heard) => {
        const audio = segments ? [await segments.publish(heard)] : [];
        await output.publish({ ...heard, causes: [...heard.causes, ...audio] }, heard.classification);
      },
      { model: tagger },
    );
    return {
      describe: (route) => `${route}, listening for ${tagger.labels.length} sound(s)`,
    };
  },
});
