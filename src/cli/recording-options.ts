// What the commands that read a recording have in common.
import type { Command } from 'commander';
import { parseScope } from '../event/scope.js';
import type { Warn } from '../recording/container.js';
import { Recording } from '../recording/recording.js';
import type { Selection } from '../recording/selection.js';
import { PCM_HELP, parsePcm } from '../ros/audio/coding.js';
import { numberIn, repeated } from './arguments.js';
import { printNote } from './output.js';

export interface SelectionOptions {
  from?: number;
  to?: number;
  scope?: string[];
  exclude?: string[];
  pcm?: string;
}

export function addRecordingArgument(command: Command): Command {
  return command
    .argument('<file>', 'a recording: an MCAP file, a folder of them such as a ROS 2 bag, or a .tide file')
    .option('--pcm <format>', PCM_HELP);
}

export function addWindowOptions(command: Command): Command {
  return addRecordingArgument(command)
    .option('--from <seconds>', "begin this long after the recording's first event", numberIn({ min: 0 }))
    .option('--to <seconds>', 'end just before this time, counted likewise', numberIn({ min: 0 }));
}

export function addSelectionOptions(command: Command): Command {
  return addWindowOptions(command)
    .option('-s, --scope <scope>', 'only events on or below this scope; repeatable', repeated)
    .option('-x, --exclude <scope>', 'no events on or below this scope; repeatable', repeated);
}

export function selectionOf({ from, to, scope = [], exclude = [] }: SelectionOptions): Selection {
  return { from, to, scopes: scope.map(parseScope), exclude: exclude.map(parseScope) };
}

export async function withRecording(
  path: string,
  { pcm }: { pcm?: string },
  work: (recording: Recording) => Promise<void>,
  warn: Warn = printNote,
): Promise<void> {
  const recording = await Recording.open(path, warn, pcm === undefined ? undefined : parsePcm(pcm));
  await work(recording).finally(() => recording.close());
}
