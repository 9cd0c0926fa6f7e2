import type { Command } from 'commander';
import { type PlayerSettings, runPlayer } from '../../../../components/player.js';
import { RATE_RANGE } from '../../../bus/media/playback.js';
import { InputError } from '../../../errors.js';
import { SCOPES } from '../../../event/hearing-scopes.js';
import { examples, numberIn } from '../../arguments.js';
import { addChunkOption, addComponentOptions, addScopeOptions } from '../../run/component-options.js';
import { stopSignal } from '../../signals.js';

function run(flags: Omit<PlayerSettings, 'signal'>): Promise<void> {
  if ((flags.file ?? flags.folder) === undefined) {
    throw new InputError('Give -f FILE to play, or --folder FOLDER to load files from later.');
  }
  return runPlayer({ ...flags, signal: stopSignal() });
}

export function define(command: Command): void {
  command.option('-f, --file <file>', 'a WAV, FLAC, Ogg Vorbis or MP3 file');
  addScopeOptions(command, undefined, SCOPES.audio)
    .option('--rate <factor>', 'the speed; 2 is twice as fast', numberIn(RATE_RANGE), 1)
    .option('--volume <factor>', 'from 0 to 1', numberIn({ min: 0, max: 1 }), 1)
    .option('--loop', 'start again at the end')
    .option('--paused', 'wait for play() before the first chunk')
    .option('--stay', 'keep running at the end, for further calls')
    .option('--folder <folder>', 'let load("FILE") play the files below this folder; implies --stay');
  addComponentOptions(addChunkOption(command), 'player')
    .addHelpText(
      'after',
      examples(
        'rsb run player -f scene.wav',
        'rsb run player -f scene.wav -o /nao/audition/soundchunk/ --rate 10',
        'rsb run player --folder recordings',
        `rsb call '/player/control/load("kitchen.wav")' && rsb call '/player/control/play()'`,
      ),
    )
    .action(run);
}
