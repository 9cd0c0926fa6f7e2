import { defineComponent, Microphone, outputs } from 'rsb-node/component';

export default defineComponent({
  name: 'microphone',
  summary: 'publish live audio',
  output: outputs.audio,
  options: {
    rate: { type: 'integer', value: 'hz', help: 'samples a second', default: 48_000 },
    channels: { type: 'integer', help: 'how many channels', default: 1 },
    format: {
      type: 'string',
      value: 'name',
      help: 'the samples, such as s16le, s24le, s32le, f32le or u8',
      default: 's16le',
    },
    device: { type: 'string', value: 'name', help: "in the program's own notation, such as plughw:1" },
    program: {
      type: 'string',
      value: 'name',
      help: 'what to record with (default: the first that works)',
      choices: ['arecord', 'sox', 'ffmpeg'],
    },
    stdin: {
      type: 'boolean',
      help: 'read raw PCM from standard input instead',
      conflicts: ['device', 'program'],
    },
    chunk: {
      type: 'number',
      value: 'seconds',
      help: 'the length of a chunk',
      min: 0.001,
      max: 10,
      default: 0.02,
    },
  },
  examples: [
    'rsb run microphone',
    'rsb run microphone --device plughw:1 --rate 16000 --channels 2',
    'ssh nao arecord -t raw -f S16_LE -r 48000 | rsb run microphone --stdin -o /nao/audio/all/nao1',
  ],

  async start({ options, output, bus, signal, warn }) {
    const microphone = new Microphone(options);
    // Audio would pile up, and get the wrong times, while the bus connects.
    await bus();
    await microphone.open({ signal, onRemark: (line) => warn('capture', line) });
    return {
      describe: (route) =>
        `from ${microphone.source} ${route}, ${options.rate} Hz, ${options.channels} channel(s)`,
      async run() {
        for await (const { block, ...timing } of microphone.blocks()) await output.publish(block, timing);
      },
      stop: () => output.end(),
    };
  },
});
