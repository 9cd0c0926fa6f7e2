import type { Command } from 'commander';
import { parseScope } from '../../../event/scope.js';
import { exportWav, type WavPart } from '../../../recording/export/wav.js';
import { addExamples } from '../../arguments.js';
import { printJson, printNote } from '../../output.js';
import { addWindowOptions, withRecording } from '../../recording-options.js';

interface Options {
  output: string;
  from?: number;
  to?: number;
  scope?: string;
  sender?: string;
  pcm?: string;
  fillGaps?: boolean;
  force?: boolean;
  json?: boolean;
}

const MAX_LISTED_GAPS = 10;

function describe({ file, rate, channels, bits, frames, gaps }: WavPart): void {
  printNote(
    `wrote ${file}: ${(frames / rate).toFixed(3)} s, ${channels} channel(s), ${rate} Hz, ${bits} bits`,
  );
  for (const { at, seconds, lost, filled } of gaps.slice(0, MAX_LISTED_GAPS)) {
    const cause = lost > 0 ? `${lost} chunk(s) are missing` : 'the stream broke off';
    const outcome = filled > 0 ? 'filled with silence' : 'joined without silence';
    printNote(`  gap of ${seconds.toFixed(3)} s at ${at.toFixed(3)} s, where ${cause}: ${outcome}`);
  }
  if (gaps.length > MAX_LISTED_GAPS)
    printNote(`  and ${gaps.length - MAX_LISTED_GAPS} more, which --json lists`);
}

export function define(command: Command): void {
  addWindowOptions(command)
    .requiredOption('-o, --output <file>', 'the WAV file to write; a change of format begins NAME-2.wav')
    .option('-s, --scope <scope>', 'the scope of the audio, if there are several')
    .option('--sender <id>', "the start of the sender's id, if several sent at once")
    .option('--fill-gaps', 'put silence where audio is missing, instead of joining what is there')
    .option('--force', 'replace files that exist')
    .option('--json', 'print one JSON object for each file written')
    .action((file: string, options: Options) =>
      withRecording(file, options, async (recording) => {
        const scope = options.scope === undefined ? undefined : parseScope(options.scope);
        for await (const part of exportWav(recording, options.output, {
          ...options,
          scope,
          overwrite: options.force,
        })) {
          if (part.file !== options.output)
            printNote('the format of the audio changes, so a further file begins');
          describe(part);
          if (options.json) printJson(part);
        }
      }),
    );
  addExamples(command, [
    'rsb recording wav kitchen.mcap -o kitchen.wav',
    'rsb recording wav fleet.mcap -o ada.wav --scope /nao/audio/all/ada --from 60 --fill-gaps',
  ]);
}
