import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { connect } from 'node:net';
import { delimiter, dirname, join, resolve } from 'node:path';
import { writeFileAtomically } from '../../files/atomic.js';
import { packagePath } from '../../files/package.js';
import { delay } from '../../schedule.js';
import type { CommandLine, PlannedComponent } from '../plan.js';
import { makePrivateFolder } from '../state-folder.js';
import { findFamily, sendSignal, signalTargets } from './family.js';
import {
  argumentsOf,
  type ExecuteOptions,
  folderNameOf,
  type Host,
  type HostSettings,
  type LogPiece,
  logLimit,
  type MainProcess,
  markerOf,
  quote,
  runOf,
} from './host.js';
import type { KeeperOrder } from './keeper.js';
import { type LogSettings, prepareLogFile, readLogFile } from './log-file.js';
import { type ProcessEntry, processTable, type TracedProcess } from './process-table.js';
import { identityOf, livingPid, readRecord, writeRecord } from './records.js';

const RSB = [process.execPath, packagePath('dist/src/cli/main.js')];
const KEEPER_EXIT_MS = 3000;

/** Gives a command's exit status. If it takes too long, its whole group is killed. */
async function runToEnd(
  { argv: [program, ...args], cwd, env }: Pick<KeeperOrder, 'argv' | 'cwd' | 'env'>,
  { timeout, signal }: ExecuteOptions,
  logPath?: string,
): Promise<number> {
  const log = logPath ? await open(logPath, 'a', 0o600).catch(() => undefined) : undefined;
  const output = log?.fd ?? 'ignore';
  const child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', output, output] });
  const kill = (): void => void (child.pid && sendSignal(-child.pid, 'SIGKILL'));
  const timer = setTimeout(kill, signal?.aborted ? 0 : timeout);
  signal?.addEventListener('abort', kill);
  try {
    const [code] = await once(child, 'exit');
    return code ?? 1;
  } catch {
    return 127;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', kill);
    await log?.close();
  }
}

/** The launcher's own machine. */
export class LocalHost implements Host {
  readonly pollInterval = 100;
  readonly lost = false;
  readonly #settings: HostSettings;

  readonly #families = new Map<PlannedComponent, ProcessEntry[]>();

  /** Reading all processes is slow, so the components that stop together share one reading. */
  #survey: TracedProcess[] | undefined;

  private constructor(settings: HostSettings) {
    this.#settings = settings;
  }

  static async open(settings: HostSettings): Promise<LocalHost> {
    makePrivateFolder(join(settings.stateFolder, 'components'));
    const script = join(makePrivateFolder(join(settings.stateFolder, 'bin')), 'rsb');
    await writeFileAtomically(script, async (file) => {
      await file.writeFile(`#!/bin/sh\nexec ${RSB.map(quote).join(' ')} "$@"\n`);
      await file.chmod(0o700);
    });
    return new LocalHost(settings);
  }

  async recorded(): Promise<string[]> {
    const folder = join(this.#settings.stateFolder, 'components');
    return readdirSync(folder)
      .filter((name) => existsSync(join(folder, name, 'keeper')))
      .map(decodeURIComponent);
  }

  async inspect(component: PlannedComponent): Promise<MainProcess> {
    const pid = livingPid(this.#read(component, 'pid'));
    if (pid) return { running: true, pid };
    const keeper = this.#read(component, 'keeper');
    // In this order: a keeper that is gone has written all that it will.
    return keeper
      ? runOf(pid, Boolean(livingPid(keeper)), this.#read(component, 'exit'))
      : { running: false };
  }

  async launch(component: PlannedComponent): Promise<void> {
    const folder = makePrivateFolder(this.#path(component));
    const log = this.#log(component);
    prepareLogFile(log.path);
    const order: KeeperOrder = { ...this.#invocation(component, component.command), folder, log };
    order.env[markerOf(this.#settings.stateFolder, component)] = '1';
    const keeper = spawn(process.execPath, [packagePath('dist/src/launch/hosts/keeper.js'), component.name], {
      cwd: '/',
      detached: true,
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    await once(keeper, 'spawn');
    keeper.stdin.on('error', () => {});
    try {
      writeRecord(join(folder, 'keeper'), identityOf(keeper.pid as number));
      keeper.stdin.end(JSON.stringify(order));
      await Promise.race([once(keeper.stdout, 'data'), once(keeper, 'exit')]);
    } finally {
      keeper.stdin.destroy();
      keeper.stdout.destroy();
      keeper.unref();
      this.#dropSurvey();
    }
  }

  async signal(component: PlannedComponent, signal?: NodeJS.Signals): Promise<number> {
    const known = (this.#families.get(component) ?? []).filter(({ pid, started }) =>
      livingPid(`${pid} ${started}`),
    );
    const family = known.length > 0 && !signal ? known : this.#findFamily(component, known);
    this.#families.set(component, family);
    if (signal) for (const pid of signalTargets(family)) sendSignal(pid, signal);
    return family.length;
  }

  async forget(component: PlannedComponent): Promise<void> {
    const keeper = this.#read(component, 'keeper');
    const deadline = performance.now() + KEEPER_EXIT_MS;
    // Once the end is recorded, the last output is in the log, and the keeper has nothing left to do.
    while (livingPid(keeper) && !this.#read(component, 'exit') && performance.now() < deadline)
      await delay(10);
    const pid = livingPid(keeper);
    if (pid) sendSignal(pid, 'SIGKILL');
    for (const name of ['pid', 'output', 'exit', 'keeper'])
      rmSync(this.#path(component, name), { force: true });
  }

  execute(component: PlannedComponent, command: CommandLine, options: ExecuteOptions): Promise<number> {
    const log = options.logged ? this.#log(component).path : undefined;
    return runToEnd(this.#invocation(component, command), options, log);
  }

  accepts(_component: PlannedComponent, port: number): Promise<boolean> {
    const attempts = ['127.0.0.1', '::1'].map(async (host) => {
      const socket = connect({ host, port, signal: AbortSignal.timeout(2000) });
      await once(socket, 'connect');
      // Reading what the server says lets it see an orderly end rather than a reset.
      socket
        .on('error', () => {})
        .resume()
        .end()
        .unref();
    });
    return Promise.any(attempts).then(
      () => true,
      () => false,
    );
  }

  async readLog(component: PlannedComponent, offset: number): Promise<LogPiece> {
    return readLogFile(this.#log(component).path, offset);
  }

  close(): void {}

  #findFamily(component: PlannedComponent, known: ProcessEntry[]): ProcessEntry[] {
    const [keeper, main, output] = ['keeper', 'pid', 'output'].map((name) => this.#read(component, name));
    const marker = markerOf(this.#settings.stateFolder, component);
    if (!this.#survey) setImmediate(() => this.#dropSurvey());
    this.#survey ??= processTable.survey();
    return findFamily(this.#survey, { marker, known, keeper, main, output, spared: process.pid });
  }

  #dropSurvey(): void {
    this.#survey = undefined;
  }

  #invocation(component: PlannedComponent, command: CommandLine): Pick<KeeperOrder, 'argv' | 'cwd' | 'env'> {
    const { stateFolder, folder } = this.#settings;
    const [program, ...args] = argumentsOf(command);
    const cwd = resolve(folder, component.cwd);
    const env: NodeJS.ProcessEnv = {
      ...process.env,
      ...this.#settings.env,
      ...component.env,
      PWD: cwd,
      LAUNCH_FOLDER: this.#path(component),
      LAUNCH_HELPERS: packagePath('shell'),
      LAUNCH_RECORDS: join(stateFolder, 'components'),
    };
    env.PATH = [join(stateFolder, 'bin'), env.PATH, dirname(process.execPath)]
      .filter(Boolean)
      .join(delimiter);
    return { argv: [...(program === 'rsb' ? RSB : [program]), ...args], cwd, env };
  }

  #log(component: PlannedComponent): LogSettings {
    const { folder, oldLogs } = this.#settings;
    const path = resolve(folder, (component.log && component.logFile) || this.#path(component, 'output.log'));
    return { path, limit: logLimit(component), keep: oldLogs };
  }

  #path({ key }: PlannedComponent, name = ''): string {
    return join(this.#settings.stateFolder, 'components', folderNameOf(key), name);
  }

  #read(component: PlannedComponent, name: string): string {
    return readRecord(this.#path(component, name));
  }
}
