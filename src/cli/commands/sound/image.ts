import { basename, extname, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../../errors.js';
import { writeFileAtomically } from '../../../files/atomic.js';
import { readAimcConfig } from '../../../sound/features/auditory/aimcconfig.js';
import { drawMeanAuditoryImage, drawSpectrogram } from '../../../sound/picture/recording.js';
import { addExamples, numberIn } from '../../arguments.js';
import { printJson, printLine } from '../../output.js';
import { addChannelOption, type IntakeFlags, intakeFrom } from '../../sound/intake-options.js';

const DEFAULT_WINDOW = 0.025;
const DEFAULT_RANGES = { spectrogram: 80, auditory: 50 };

type Kind = keyof typeof DEFAULT_RANGES;

interface Options extends IntakeFlags {
  output: string;
  kind?: Kind;
  config?: string;
  from: number;
  to?: number;
  window?: number;
  range?: number;
  width: number;
  height: number;
  json?: boolean;
}

/** Keeps a slip of the hand from replacing a recording, or from filling a terminal with bytes. */
function checkOutput(file: string, { output, json }: Options): void {
  if (!['.png', ''].includes(extname(output).toLowerCase()) || resolve(output) === resolve(file)) {
    throw new InputError(`The picture cannot be written to ${output}. Give a new name that ends in .png.`);
  }
  if (output === '-' && (json || process.stdout.isTTY)) {
    throw new InputError(
      '-o - writes the PNG itself to stdout. Redirect it and leave out --json, or name a file.',
    );
  }
}

function check(kind: Kind, { config, window, from, to = Infinity }: Options): void {
  if (to <= from) throw new InputError(`--to (${to}) must come after --from (${from}).`);
  if (kind === 'spectrogram' && config !== undefined) {
    throw new InputError('--config sets up the auditory image. Leave it out, or use --kind auditory.');
  }
  if (kind === 'auditory' && window !== undefined) {
    throw new InputError('--window sets up the spectrogram. Leave it out, or use --kind spectrogram.');
  }
}

async function draw(path: string, kind: Kind, options: Options): Promise<Uint8Array> {
  const { config, from: start, to: end = Infinity, window = DEFAULT_WINDOW, width, height } = options;
  const excerpt = { path, start, end, ...intakeFrom(options, path) };
  const picture = { width, height, range: options.range ?? DEFAULT_RANGES[kind] };
  if (kind === 'spectrogram') {
    return drawSpectrogram(excerpt, window, { ...picture, title: `Spectrogram of ${basename(path)}` });
  }
  const parameters = config === undefined ? {} : await readAimcConfig(config);
  return drawMeanAuditoryImage(excerpt, parameters, {
    ...picture,
    title: `Mean auditory image of ${basename(path)}`,
  });
}

async function run(file: string, options: Options): Promise<void> {
  const { output, width, height, kind = options.config === undefined ? 'spectrogram' : 'auditory' } = options;
  checkOutput(file, options);
  check(kind, options);
  const png = await draw(file, kind, options);
  if (output === '-') return void process.stdout.write(png);
  await writeFileAtomically(output, png);
  if (options.json) printJson({ file, output, kind, width, height });
  else printLine(`Wrote ${output}`);
}

export function define(command: Command): void {
  command
    .argument('<file>', 'an audio file; its channels are mixed')
    .requiredOption('-o, --output <png>', 'the picture to write; - for stdout')
    .addOption(
      new Option('-k, --kind <kind>', 'what to draw; a spectrogram unless --config is given').choices(
        Object.keys(DEFAULT_RANGES),
      ),
    )
    .option('-c, --config <file>', 'an .aimcconfig file that sets up the auditory image')
    .option('--from <seconds>', 'where to begin', numberIn({ min: 0, max: 1e9 }), 0)
    .option('--to <seconds>', 'where to stop (default: the end)', numberIn({ above: 0 }))
    .option(
      '--window <seconds>',
      `the window of the spectrogram (default: ${DEFAULT_WINDOW})`,
      numberIn({ min: 0.001, max: 0.5 }),
    )
    .option(
      '--range <dB>',
      `from the brightest colour to black (default: ${DEFAULT_RANGES.spectrogram}; auditory: ${DEFAULT_RANGES.auditory})`,
      numberIn({ min: 1, max: 200 }),
    )
    .option(
      '--width <pixels>',
      'of the whole picture',
      numberIn({ min: 480, max: 4096, integer: true }),
      1200,
    )
    .option(
      '--height <pixels>',
      'of the whole picture',
      numberIn({ min: 280, max: 4096, integer: true }),
      600,
    );
  addChannelOption(command).option('--json', 'print the result as a JSON object').action(run);
  addExamples(command, [
    'rsb sound image scene.wav -o scene.png',
    'rsb sound image scene.wav -o detail.png --from 2 --to 3.5 --window 0.005',
    'rsb sound image cough.wav -o cough.png --kind auditory',
    'rsb sound image cough.wav -o cough.png -c SAI_dump.aimcconfig',
  ]);
}
