import { defineComponent, Microphone, outputs } from 'rsb-node/component';

export default defineComponent({
  name: 'microphone',
  summary: 'publish live audio',
  // A device cannot wait for a listener, but a pipe can. Ten seconds outlast a listener's hiccup.
  output: { ...outputs.audio, live: ({ stdin }: { stdin?: unknown }) => !stdin && { maxAge: 10_000 } },
  options: {
    rate: { type: 'integer', value: 'hz', help: 'samples a second', default: 48_000 },
    channels: { type: 'integer', help: 'how many channels', default: 1 },
    format: {
      type: 'string',
      value: 'name',
      help: 'the samples, such as s16le, s24le, S24_LE, s32le, f32le or u8',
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
      help: 'read standard input instead: raw PCM, or a WAV stream, whose header sets the format',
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
    useChannels: {
      type: 'string',
      value: 'list',
      help: 'the channels to publish, counted from 0, such as 0-3,5 (default: all)',
    },
  },
  examples: [
    'rsb run microphone',
    'rsb run microphone --device plughw:1 --rate 16000 --channels 2',
    'rsb run microphone --rate 16000 --channels 6 --use-channels 1-4',
    'ssh nao arecord -f S16_LE -r 48000 | rsb run microphone --stdin -o /nao/audio/all/nao1',
  ],

  async start({ options, output, bus, signal, warn }) {
    const microphone = new Microphone(options);
    // Audio would pile up, and get the wrong times, while the bus connects.
    await bus();
    await microphone.open({
      signal,
      onRemark: (line) => warn('capture', line),
      onFault: ({ kind, channels, rate, message }) =>
        warn(`${kind} ${rate}`, message, { code: 'SIGNAL_FAULT', kind, channels, rate }),
    });
    const { format } = microphone;
    return {
      describe: (route) =>
        [
          `from ${microphone.source} ${route}`,
          ...(format ? [`${format.rate} Hz`, `${format.channels} channel(s)`] : []),
        ].join(', '),
      async run() {
        for await (const { block, ...timing } of microphone.blocks()) await output.publish(block, timing);
      },
      stop: () => output.end(),
    };
  },
});
