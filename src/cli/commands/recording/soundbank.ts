import type { Command } from 'commander';
import { parseScope } from '../../../event/scope.js';
import { SCOPES } from '../../../hearing/scopes.js';
import { exportSoundbank, UNLABELLED } from '../../../recording/export/soundbank.js';
import { addExamples, repeated } from '../../arguments.js';
import { printJson, printNote } from '../../output.js';
import {
  addSelectionOptions,
  type SelectionOptions,
  selectionOf,
  withRecording,
} from '../../recording-options.js';
import { addChannelOption, type IntakeFlags } from '../../sound/intake-options.js';
import { printTable } from '../../sound/tables.js';

interface Options extends SelectionOptions, IntakeFlags {
  output: string;
  label?: string[];
  segments: string;
  force?: boolean;
  json?: boolean;
}

function report(counts: Map<string, number>, { output, json }: Options): void {
  const rows = [...counts].sort(([a], [b]) => a.localeCompare(b, 'en'));
  if (json) for (const [label, sounds] of rows) printJson({ label, sounds });
  else printTable([['label', 'sounds'], ...rows.map(([label, sounds]) => [label, String(sounds)])]);
  printNote(
    `wrote ${output}. Move or delete the sounds that are in the wrong folder, then run "rsb sound train" on it.`,
  );
  if (counts.has(UNLABELLED))
    printNote(`Sounds that are left in ${UNLABELLED}/ are trained as a class of that name.`);
}

export function define(command: Command): void {
  addChannelOption(addSelectionOptions(command))
    .requiredOption('-o, --output <folder>', 'a new or empty folder')
    .option('--label <label>', 'only sounds with this label; repeatable', repeated)
    .option('--segments <scope>', 'where another program published single sounds', SCOPES.segments)
    .option('--force', 'replace an earlier export in the folder, with the corrections made to it')
    .option('--json', 'print one JSON object for each label')
    .action((file: string, options: Options) =>
      withRecording(file, options, async (recording) => {
        const { output, label: labels, force: overwrite } = options;
        const query = {
          ...selectionOf(options),
          labels,
          overwrite,
          useChannels: options.useChannels,
          segmentScope: parseScope(options.segments),
        };
        report(await exportSoundbank(recording, output, query), options);
      }),
    );
  addExamples(command, [
    'rsb recording soundbank kitchen.mcap -o heard',
    'rsb recording soundbank kitchen.mcap -o new-sounds --label unknown',
  ]);
}
