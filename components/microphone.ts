import { InputError } from 'rsb-node';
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
    url: {
      type: 'string',
      value: '[name=]url',
      multiple: true,
      help: "read a camera's or another RTSP or HTTP stream instead, in its own format; repeatable",
      conflicts: ['device', 'program', 'stdin'],
    },
    reconnect: { type: 'boolean', help: 'when the device stops, wait for it instead of exiting' },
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
    'rsb run microphone --url door=rtsp://user:password@door.local/stream1',
    'ssh nao arecord -f S16_LE -r 48000 | rsb run microphone --stdin -o /nao/audio/all/nao1',
  ],

  async start({ name, options, output, bus, signal, warn, log, health }) {
    const urls = options.url.length > 0 ? options.url : [undefined];
    // Each stream gets a scope of its own, so that its sounds say where they were heard.
    const ownName = options.url.length > 0 && name !== 'microphone' && output.scope === outputs.audio.scope;
    const streams = urls.map((url, index) => {
      const microphone = new Microphone({ ...options, url });
      const place = microphone.name ?? (urls.length > 1 ? `stream${index + 1}` : ownName && name);
      return { microphone, branch: place ? `${place}/` : '' };
    });
    if (new Set(streams.map(({ branch }) => branch)).size < streams.length)
      throw new InputError('Two streams have the same name. Give each --url a name of its own.');
    // Audio would pile up, and get the wrong times, while the bus connects.
    await bus();
    for (const { microphone, branch } of streams) {
      const where = branch && `On ${output.scope}${branch}: `;
      health.check(`audio ${branch}`.trim(), () => microphone.problem && where + microphone.problem);
      await microphone.open({
        signal,
        onRemark: (line) => warn(`capture ${branch}`, line),
        onFault: ({ kind, channels, rate, message }) =>
          warn(`${kind} ${rate} ${branch}`, where + message, { code: 'SIGNAL_FAULT', kind, channels, rate }),
        onOutage: (problem) =>
          problem
            ? warn(`outage ${branch}`, where + problem, { code: 'CAPTURE_FAILED' })
            : log.info(`audio comes from ${microphone.source}`),
      });
    }
    const { format } = streams[0].microphone;
    const publish = async ({ microphone, branch }: (typeof streams)[number]): Promise<void> => {
      for await (const { block, ...timing } of microphone.blocks())
        await output.publish(block, { ...timing, branch });
    };
    return {
      describe: (route) =>
        [
          `from ${streams.map(({ microphone }) => microphone.source).join(' and ')} ${route}`,
          ...(format ? [`${format.rate} Hz`, `${format.channels} channel(s)`] : []),
        ].join(', '),
      run: () => Promise.all(streams.map(publish)),
      stop: () => Promise.all(streams.map(({ branch }) => output.end(branch))),
    };
  },
});
