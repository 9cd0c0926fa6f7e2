import { stat } from 'node:fs/promises';

/** Whether a path that could also name an audio file is a folder or a table of labels. */
export async function isDataset(path: string): Promise<boolean> {
  return (
    /\.(csv|tsv|txt)$/i.test(path) || ((await stat(path).catch(() => undefined))?.isDirectory() ?? false)
  );
}
