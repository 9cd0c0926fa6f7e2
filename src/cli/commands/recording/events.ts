import { type Command, Option } from 'commander';
import { listSounds, soundsAsCsv } from '../../../recording/export/sound-events.js';
import { addExamples, repeated } from '../../arguments.js';
import { printJson, printLine, printNote } from '../../output.js';
import {
  addSelectionOptions,
  type SelectionOptions,
  selectionOf,
  withRecording,
} from '../../recording-options.js';

interface Options extends SelectionOptions {
  label?: string[];
  sort: 'time' | 'label';
  json?: boolean;
}

export function define(command: Command): void {
  addSelectionOptions(command)
    .option('--label <label>', 'only sounds with this label; repeatable', repeated)
    .addOption(new Option('--sort <key>', 'the order of the rows').choices(['time', 'label']).default('time'))
    .option('--json', 'print one JSON object a line, instead of CSV')
    .action((file: string, options: Options) =>
      withRecording(file, options, async (recording) => {
        const rows = await listSounds(recording, {
          ...selectionOf(options),
          labels: options.label,
          order: options.sort,
        });
        if (options.json) for (const row of rows) printJson(row);
        else printLine(soundsAsCsv(rows));
        if (rows.length === 0) printNote(`${file} has no such SoundEvents.`);
      }),
    );
  addExamples(command, [
    'rsb recording events kitchen.mcap > sounds.csv',
    'rsb recording events kitchen.mcap --label knock --from 60 --json',
  ]);
}
