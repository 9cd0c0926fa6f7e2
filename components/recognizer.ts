import {
  arrayOptions,
  type Detection,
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
    ...modelOptions,
    ...arrayOptions,
  },
  examples: [
    'rsb run recognizer --model sounds.model',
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
    // With an output of its own it may run beside a detector, whose segments it must not double.
    const address = options.segments ?? (output.scope === SCOPES.soundEvents ? undefined : false);
    const segments = address === false ? undefined : addOutput(outputs.segments, address);

    async function recognize(heard: Detection): Promise<void> {
      const segment = segments ? [await segments.publish(heard)] : [];
      const causes = [...segment, ...heard.causes];
      const id = await output.publish({ ...heard, causes }, model.current.classify(heard.sound));
      model.remember(heard.sound, heard.source, [id, ...segment]);
    }
    input.onSound(recognize, { model, array });
    return {
      methods: model.methods,
      describe: (route) => `${route}, with ${model.current.labels.length} class(es)`,
    };
  },
});
