import {
  arrayOptions,
  defineComponent,
  inputs,
  modelOptions,
  openArray,
  openModel,
  outputs,
  SCOPES,
  warmUp,
} from 'rsb-node/component';

export default defineComponent({
  name: 'recognizer',
  summary: 'detect, describe and name sounds in one process',
  input: inputs.sounds,
  output: outputs.soundEvents,
  options: {
    segments: {
      type: 'string',
      value: 'scope|uri',
      help: `where to publish each sound's audio (default: ${SCOPES.segments}, unless -o names another scope)`,
      off: 'publish no audio',
    },
    onsets: {
      type: 'string',
      value: 'scope|uri',
      help: `where to publish early names (default: ${SCOPES.onsets}, unless -o names another scope)`,
      off: 'publish no early names',
    },
    ...modelOptions,
    ...arrayOptions,
  },
  examples: [
    'rsb run recognizer --model sounds.model',
    'rsb run recognizer --sounds smoke-alarm,doorbell,dog',
    'rsb run recognizer --model sounds.model --array respeaker-usb',
    'rsb run recognizer -i /nao/audition/soundchunk/ -c config',
    'rsb run recognizer --model new.model --create',
    `rsb call '/recognizer/control/learn("doorbell")'`,
  ],

  async start(component) {
    const { input, output, options, addOutput } = component;
    const array = await openArray(component);
    const model = await openModel(component);
    warmUp((sound) => model.current.classify(sound));
    // With an output of its own it may run beside another pipeline, whose events it must not double.
    const usual = output.scope === SCOPES.soundEvents ? undefined : false;
    const [segmentsAt, onsetsAt] = [options.segments ?? usual, options.onsets ?? usual];
    const segments = segmentsAt === false ? undefined : addOutput(outputs.segments, segmentsAt);
    const onsets = onsetsAt === false ? undefined : addOutput(outputs.onsets, onsetsAt);

    input.onSound(
      async (heard) => {
        const own = [...(segments ? [await segments.publish(heard)] : []), ...heard.early];
        const id = await output.publish(
          { ...heard, causes: [...own, ...heard.causes] },
          heard.classification,
        );
        model.remember(heard.sound, heard.source, [id, ...own], heard.classification);
      },
      { model, array, onOnset: (heard) => onsets?.publish(heard, heard.classification) },
    );
    return {
      methods: model.methods,
      describe: (route) => `${route}, with ${model.current.labels.length} class(es)`,
    };
  },
});
