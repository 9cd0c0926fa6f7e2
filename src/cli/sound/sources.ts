import { stat } from 'node:fs/promises';
import type { Command } from 'commander';
import type { DatasetOptions } from '../../sound/train/dataset/options.js';
import { printNote } from '../output.js';

export type SourceFlags = Pick<DatasetOptions, 'audio'>;

export function addAudioOption(command: Command): Command {
  return command.option('--audio <folder>', "where a table's audio files lie, if they are not found");
}

export const datasetOptionsFrom = ({ audio }: SourceFlags): DatasetOptions => ({
  audio,
  onWarning: printNote,
});

/** Whether a path that could also name an audio file is a folder or a table of labels. */
export async function isDataset(path: string): Promise<boolean> {
  return (
    /\.(csv|tsv|txt)$/i.test(path) || ((await stat(path).catch(() => undefined))?.isDirectory() ?? false)
  );
}
