import { InputError } from 'rsb-node';
import { defineComponent, outputs, Player } from 'rsb-node/component';

export default defineComponent({
  name: 'player',
  summary: 'publish an audio file as if it were heard now',
  output: outputs.audio,
  options: {
    file: { type: 'string', short: 'f', value: 'file', help: 'an audio file' },
    rate: {
      type: 'number',
      value: 'factor',
      help: 'the speed; 2 is twice as fast',
      min: 0.001,
      max: 1e6,
      default: 1,
    },
    volume: { type: 'number', value: 'factor', help: 'from 0 to 1', min: 0, max: 1, default: 1 },
    loop: { type: 'boolean', help: 'start again at the end' },
    paused: { type: 'boolean', help: 'wait for play() before the first chunk' },
    stay: { type: 'boolean', help: 'keep running at the end, for further calls' },
    folder: {
      type: 'string',
      value: 'folder',
      help: 'let load("FILE") play the files below this folder; implies --stay',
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
    'rsb run player -f scene.wav',
    'rsb run player -f scene.wav -o /nao/audition/soundchunk/ --rate 10',
    'rsb run player --folder recordings',
    `rsb call '/player/control/load("kitchen.wav")' && rsb call '/player/control/play()'`,
  ],

  async start({ name, options, output, bus, log, signal }) {
    const { file, folder, paused } = options;
    if ((file ?? folder) === undefined) {
      throw new InputError('Give -f FILE to play, or --folder FOLDER to load files from later.');
    }
    const player = await Player.open(output, options);
    signal.addEventListener('abort', () => player.close());
    await player.announce(await bus(), name);
    if (paused) player.pause();
    return {
      methods: player.methods,
      describe: (route) => `${file ?? 'no file yet'} ${route}`,
      async run() {
        if (signal.aborted) return;
        if (file !== undefined && !paused) player.play();
        if (!options.stay && folder === undefined) await player.finished();
        else
          while (!signal.aborted) await player.finished().catch((error: Error) => log.error(error.message));
      },
    };
  },
});
