import {
  defineComponent,
  inputs,
  modelOptions,
  openModel,
  outputs,
  SCOPES,
  warmUp,
} from 'rsb-node/component';
import type { Features } from 'rsb-node/sound';

export default defineComponent({
  name: 'classifier',
  summary: 'name each sound by its features, and publish a SoundEvent',
  input: { ...inputs.features, shared: true },
  output: outputs.soundEvents,
  options: {
    onsets: {
      type: 'string',
      value: 'scope|uri',
      help: `where to publish early names (default: ${SCOPES.onsets}, unless -o names another scope)`,
      off: 'publish no early names',
    },
    ...modelOptions,
  },
  examples: [
    'rsb run classifier --model sounds.model',
    'rsb run classifier --model sounds.model -i nats://lab --group classifiers --json',
    `rsb call '/classifier/control/learn("doorbell")'`,
  ],

  async start(component) {
    const { input, output, options, addOutput } = component;
    const model = await openModel(component);
    const onsetsAt = options.onsets ?? (output.scope === SCOPES.soundEvents ? undefined : false);
    const onsets = onsetsAt === false ? undefined : addOutput(outputs.onsets, onsetsAt);
    let rehearsed: Features | undefined;
    warmUp((sound) => {
      rehearsed ??= model.current.features(sound);
      model.current.classify(rehearsed);
    });

    input.onSound(
      async (heard) => {
        const causes = [...heard.causes, ...heard.early];
        const id = await output.publish({ ...heard, causes }, heard.classification);
        model.remember(heard.example, heard.source, [id, ...causes], heard.classification);
      },
      { model, onOnset: (heard) => onsets?.publish(heard, heard.classification) },
    );
    const { labels, fingerprint } = model.current;
    return {
      methods: model.methods,
      describe: (route) => `${route}, with ${labels.length} class(es) and the recipe ${fingerprint}`,
    };
  },
});
