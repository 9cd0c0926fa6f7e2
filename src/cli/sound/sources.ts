import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { ANNOTATION_EXTENSION } from '../../sound/train/dataset/annotation-files.js';
import { INFO_FILE } from '../../sound/train/dataset/edge-impulse.js';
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

/** Whether a path that could also name an audio file is a folder, or a file of labels. */
export async function isDataset(path: string): Promise<boolean> {
  if (ANNOTATION_EXTENSION.test(path) || basename(path) === INFO_FILE) return true;
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}
