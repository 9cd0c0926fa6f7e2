// A microphone, a recognizer and a history, each in a process of its own, on a bus of their own.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { HealthJson } from '../../../src/component/health/verdict.js';
import { packagePath } from '../../../src/files/package.js';
import { delay } from '../../../src/schedule.js';
import { train } from '../../../src/sound/index.js';
import { synthesizeSoundbank } from '../../../src/sound/synthetic/synthesize.js';
import { killAtExit } from '../children.js';
import { startRsbServer } from '../servers.js';
import type { CardState } from './card.js';

const RSB = packagePath('dist/src/cli/main.js');
const ARGUMENTS = {
  history: ['--database', 'disk/sounds.db'],
  recognizer: ['--model', 'sounds.model'],
  microphone: ['--program', 'arecord'],
};
type Name = keyof typeof ARGUMENTS;

export class System {
  readonly folder = mkdtempSync(join(tmpdir(), 'rsb-health-'));
  /** The folder of the database. */
  readonly disk = join(this.folder, 'disk');
  readonly processes = {} as Record<Name, ChildProcess>;
  uri = '';

  constructor() {
    mkdirSync(this.disk);
    process.on('exit', () => {
      // A disk that is mounted there goes with the process.
      try {
        rmSync(this.folder, { recursive: true });
      } catch {}
    });
  }

  async start(card: CardState): Promise<void> {
    const model = await train(synthesizeSoundbank(3, 1), { cache: false });
    await model.save(join(this.folder, 'sounds.model'));
    const program = fileURLToPath(new URL('card.js', import.meta.url));
    const script = `#!/bin/sh\nexec '${process.execPath}' '${program}' card\n`;
    writeFileSync(join(this.folder, 'arecord'), script, { mode: 0o755 });
    this.setCard(card);
    this.uri = `socket://127.0.0.1:${(await startRsbServer()).port}?server=0`;
    for (const name of Object.keys(ARGUMENTS)) this.run(name as Name);
    const seconds = await this.secondsUntil((all) => all.length === 3 && all.every(({ ok }) => ok));
    if (seconds === Infinity)
      throw new Error(`The system is not well: ${JSON.stringify(await this.health())}`);
  }

  run(name: Name): void {
    const address = [name === 'microphone' ? '-o' : '-i', this.uri];
    this.processes[name] = spawn(process.execPath, [RSB, 'run', name, ...ARGUMENTS[name], ...address], {
      cwd: this.folder,
      env: { ...process.env, PATH: `${this.folder}${delimiter}${process.env.PATH}` },
      stdio: 'ignore',
    });
    killAtExit(this.processes[name]);
    // A microphone ends when its device does, for a launcher to start it again.
    if (name === 'microphone') this.processes[name].on('exit', () => setTimeout(() => this.run(name), 2000));
  }

  setCard(state: CardState): void {
    writeFileSync(join(this.folder, 'card.new'), state);
    renameSync(join(this.folder, 'card.new'), join(this.folder, 'card'));
  }

  /** What `rsb health --json` prints. Its exit status must agree. */
  health(): Promise<HealthJson[]> {
    return new Promise((resolve, reject) =>
      execFile(process.execPath, [RSB, 'health', '--json', this.uri], (failure, text) => {
        const all: HealthJson[] = JSON.parse(`[${text.trim().replaceAll('\n', ',')}]`);
        if (all.length > 0 && all.every(({ ok }) => ok) === !failure) resolve(all);
        else reject(failure ?? new Error('rsb health found a problem, and exited with 0.'));
      }),
    );
  }

  /** Runs `rsb health` again and again, for a minute at most. The time ends when the command does. */
  async secondsUntil(shows: (components: HealthJson[]) => boolean): Promise<number> {
    for (const start = performance.now(); performance.now() - start < 60_000; await delay(500))
      if (shows(await this.health())) return (performance.now() - start) / 1000;
    return Infinity;
  }
}
