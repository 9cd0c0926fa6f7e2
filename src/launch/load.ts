import { realpath } from 'node:fs/promises';
import { readTextFile } from '../files/text.js';
import type { Environment, Plan } from './plan.js';
import { parseLaunchFile } from './yaml/launch-file.js';

export interface LoadOptions {
  /** Values for the file's variables. They override the environment and the defaults. */
  variables?: Environment;
}

/** Reads a YAML launch file. */
export async function loadPlan(path: string, { variables = {} }: LoadOptions = {}): Promise<Plan> {
  const plan = parseLaunchFile(await readTextFile(path), path, variables);
  return { ...plan, file: await realpath(path) };
}
