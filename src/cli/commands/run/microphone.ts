import { type Command, Option } from 'commander';
import { runMicrophone } from '../../../../components/microphone.js';
import { CAPTURE_PROGRAMS, type CaptureProgram } from '../../../audio/capture/programs.js';
import { parsePcmFormat } from '../../../audio/capture/raw-pcm.js';
import { checkFormat } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { SCOPES } from '../../../event/hearing-scopes.js';
import { examples, numberIn } from '../../arguments.js';
import {
  addChunkOption,
  addComponentOptions,
  addScopeOptions,
  type ComponentFlags,
} from '../../run/component-options.js';
import { stopSignal } from '../../signals.js';

interface Flags extends ComponentFlags {
  rate: number;
  channels: number;
  format: string;
  chunk: number;
  device?: string;
  program?: CaptureProgram;
  stdin?: boolean;
}

function run({ format, program, stdin, ...flags }: Flags): Promise<void> {
  checkFormat(flags, 'The microphone');
  if (stdin && process.stdin.isTTY) {
    throw new InputError('Standard input is a terminal. Pipe raw PCM into it, or leave --stdin out.');
  }
  const programs = program ? [program] : CAPTURE_PROGRAMS;
  const encoding = parsePcmFormat(format);
  return runMicrophone({ ...flags, encoding, from: stdin ? 'stdin' : programs, signal: stopSignal() });
}

export function define(command: Command): void {
  addScopeOptions(command, undefined, SCOPES.audio)
    .option('--rate <hz>', 'samples a second', numberIn({ integer: true }), 48_000)
    .option('--channels <n>', 'how many channels', numberIn({ integer: true }), 1)
    .option('--format <name>', 'the samples, such as s16le, s24le, s32le, f32le or u8', 's16le')
    .option('--device <name>', "in the program's own notation, such as plughw:1")
    .addOption(
      new Option('--program <name>', 'what to record with (default: the first that works)').choices(
        CAPTURE_PROGRAMS,
      ),
    )
    .addOption(
      new Option('--stdin', 'read raw PCM from standard input instead').conflicts(['device', 'program']),
    );
  addComponentOptions(addChunkOption(command), 'microphone')
    .addHelpText(
      'after',
      examples(
        'rsb run microphone',
        'rsb run microphone --device plughw:1 --rate 16000 --channels 2',
        'ssh nao arecord -t raw -f S16_LE -r 48000 | rsb run microphone --stdin -o /nao/audio/all/nao1',
      ),
    )
    .action(run);
}
