import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** AIM-C computes every frame of this chain at its defaults, and has no module that writes them. */
const MODULES = ['file_input', 'gt', 'hcl', 'local_max', 'weighted_sai'];

const CONFIG = MODULES.flatMap((id, index) => [
  `module${index + 1}.name = ${id}`,
  `module${index + 1}.id = ${id}`,
  ...MODULES.slice(index + 1, index + 2).map((child) => `module${index + 1}.child1 = ${child}`),
]).join('\n');

/** AIM-C reads this many samples at a time, and drops what is left over at the end of a file. */
export const AIMC_BUFFER = 1024;

/** Seconds that AIM-C's program AIMCopy takes, from start to exit, for the file `name` in `folder`. */
export function timeAimc(program: string, folder: string, name: string): number {
  writeFileSync(join(folder, 'chain.aimcconfig'), `${CONFIG}\n`);
  writeFileSync(join(folder, 'script.scp'), `${name}\tunused\n`);
  const start = performance.now();
  const { status, error, stdout, stderr } = spawnSync(
    resolve(program),
    ['-C', 'chain.aimcconfig', '-S', 'script.scp'],
    { cwd: folder, encoding: 'utf8' },
  );
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0 || !`${stdout}${stderr}`.includes(`${name} -> `)) {
    throw new Error(
      `AIMC_BIN must be the path of AIM-C's AIMCopy, but ${program} did not run the chain: ${error?.message ?? stderr}`,
    );
  }
  return seconds;
}
