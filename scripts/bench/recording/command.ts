import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { devNull } from 'node:os';
import { packagePath } from '../../../src/files/package.js';
import { PRINT_USAGE } from '../children.js';

export interface Usage {
  /** Peak resident memory, in MB. */
  memory: number;
  cpuSeconds: number;
}

export interface Running {
  readonly child: ChildProcess;
  printed(text: string): Promise<void>;
  /** Rejects unless it exits with status 0. */
  usage(): Promise<Usage>;
}

export function startRsb(...args: string[]): Running {
  const child = spawn(
    process.execPath,
    ['--import', PRINT_USAGE, packagePath('dist/src/cli/main.js'), ...args],
    {
      env: { ...process.env, RSB_CONFIG_FILES: devNull },
      stdio: ['ignore', 'ignore', 'pipe'],
    },
  );
  const closed = once(child, 'close');
  let notes = '';
  child.stderr.on('data', (text) => {
    notes += text;
  });
  const failure = (): Error => new Error(`rsb ${args.join(' ')} failed:\n${notes}`);
  return {
    child,
    async printed(text) {
      while (!notes.includes(text)) {
        if (child.stderr.closed) throw failure();
        await Promise.race([once(child.stderr, 'data'), closed]);
      }
    },
    async usage() {
      if ((await closed)[0] !== 0) throw failure();
      const usage = JSON.parse(notes.trim().split('\n').at(-1) ?? '') as NodeJS.ResourceUsage;
      return { memory: usage.maxRSS / 1000, cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6 };
    },
  };
}
