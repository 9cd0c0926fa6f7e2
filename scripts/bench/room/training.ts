import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { packagePath } from '../../../src/files/package.js';
import { PRINT_USAGE } from '../children.js';
import { scratch, timed } from '../learning/data.js';
import { report } from '../report.js';

/** Runs `rsb sound train` from cold, reports what that cost, and gives the model's path. */
export async function trainedByCommand(name: string, args: string[], mostSeconds: number): Promise<string> {
  const path = join(scratch, `${name}.model`);
  const command = [
    packagePath('dist/src/cli/main.js'),
    'sound',
    'train',
    ...args,
    '--no-cache',
    '-q',
    '-o',
    path,
  ];
  const { result, seconds } = await timed(async () =>
    spawnSync(process.execPath, ['--import', PRINT_USAGE, ...command], { encoding: 'utf8' }),
  );
  if (result.status !== 0) throw new Error(result.stderr);
  const usage = JSON.parse(result.stderr.trim().split('\n').at(-1) as string) as NodeJS.ResourceUsage;
  report(`${name}: training`, seconds, 's', { atMost: mostSeconds });
  report(`${name}: training, CPU time`, (usage.userCPUTime + usage.systemCPUTime) / 1e6, 's');
  report(`${name}: training, peak memory`, (usage.maxRSS * 1024) / 1e6, 'MB', { atMost: 1500 });
  return path;
}
