import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Bus } from '../../../src/bus/bus.js';
import { packagePath } from '../../../src/files/package.js';
import { synthesizeSoundbank } from '../../../src/sound/synthetic/synthesize.js';
import { train } from '../../../src/sound/train/train.js';
import { killAtExit } from '../children.js';

/** The default preset, trained on twelve synthetic sounds of each kind. The file goes when this process ends. */
export async function syntheticModel(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'rsb-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'sounds.model');
  await (await train(synthesizeSoundbank(12, 1), { cache: false })).save(path);
  return path;
}

function start(name: string, uri: string, model: string): Promise<ChildProcess> {
  const args = [packagePath('dist/src/cli/main.js'), 'run', name, '-i', uri, '--model', model];
  const env = { ...process.env, RSB_CONFIG_FILES: devNull };
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  killAtExit(child);
  return new Promise((resolve, reject) => {
    child.on('exit', () => reject(new Error(`The ${name} did not start`)));
    child.stderr.on('data', (bytes) => String(bytes).includes('running') && resolve(child));
  });
}

/** Components, each in a process of its own. */
export class Stages {
  readonly #processes: Map<string, ChildProcess>;

  private constructor(processes: Map<string, ChildProcess>) {
    this.#processes = processes;
  }

  static async start(names: readonly string[], uri: string, model: string): Promise<Stages> {
    const started = names.map(async (name) => [name, await start(name, uri, model)] as const);
    return new Stages(new Map(await Promise.all(started)));
  }

  /** Waits until each in turn has nothing left to do. */
  async drain(bus: Bus): Promise<void> {
    for (const name of this.#processes.keys()) {
      const remote = await bus.remote(`/${name}/control/`);
      await remote.call('drain', undefined, { timeout: 120_000 }).finally(() => remote.close());
    }
  }

  /** What they have used together so far; NaN where there is no /proc. */
  cpuSeconds(): number {
    const ticks = [...this.#processes.values()].map(({ pid }) => {
      if (process.platform !== 'linux') return Number.NaN;
      const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
      return Number(fields[11]) + Number(fields[12]);
    });
    return ticks.reduce((sum, count) => sum + count) / 100;
  }

  async stop(): Promise<void> {
    await Promise.all(
      [...this.#processes.values()].map((child) => child.kill('SIGKILL') && once(child, 'exit')),
    );
  }
}

export const LAYOUTS: Record<string, string[]> = {
  'three stages': ['detector', 'features', 'classifier'],
  recognizer: ['recognizer'],
};
