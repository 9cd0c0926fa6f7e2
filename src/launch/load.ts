import { realpath } from 'node:fs/promises';
import { decodeText, readBytes } from '../files/text.js';
import type { Environment, Plan } from './plan.js';
import { loadMaster } from './vdemo/master.js';
import { checkSavedForBash } from './vdemo/source.js';
import { parseLaunchFile } from './yaml/launch-file.js';

const MAX_FILE_BYTES = 2 ** 20;

export interface LoadOptions {
  /** Values for the file's variables. They override the environment and the defaults. */
  variables?: Environment;
  /** For a plan that will only be shown: host names are not looked up. */
  listOnly?: boolean;
}

/** In doubt it is YAML, since reading a master runs it. */
function isMaster(path: string, bytes: Buffer): boolean {
  if (/\.(?:ya?ml|json)$/i.test(path)) return false;
  return /\.(?:ba)?sh$/i.test(path) || /^#!.*sh\b|VDEMO_/.test(bytes.toString('latin1').replaceAll('\0', ''));
}

/** Reads a YAML launch file or a vdemo master. */
export async function loadPlan(path: string, { variables = {}, listOnly }: LoadOptions = {}): Promise<Plan> {
  const bytes = await readBytes(path, MAX_FILE_BYTES);
  const file = await realpath(path).catch(() => path);
  if (!isMaster(path, bytes)) return { ...parseLaunchFile(decodeText(bytes, path), path, variables), file };
  checkSavedForBash(bytes, path);
  return { ...(await loadMaster(path, variables, !listOnly)), file };
}
