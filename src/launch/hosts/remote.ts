import { basename } from 'node:path';
import type { CommandLine, PlannedComponent } from '../plan.js';
import { digest } from '../state-folder.js';
import { Agent, type Reply } from './agent.js';
import { findFamily, signalTargets } from './family.js';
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
import type { ProcessEntry, TracedProcess } from './process-table.js';

const CONNECT = `if command -v bash; then exec bash -c ': <>"/dev/tcp/localhost/$0"' "$0"; else exec nc -z localhost "$0"; fi`;

function processesOf(reply: Reply, marker: string): TracedProcess[] {
  const outputs = new Map(reply('prints').map((line) => line.split(' ') as [string, string]));
  const marked = reply('marked');
  return reply('process').map((line) => {
    const [pid, parent, group, started] = line.split(' ');
    const traces = { markers: marked.includes(pid) ? [marker] : [], output: outputs.get(pid) };
    return { pid: Number(pid), parent: Number(parent), group: Number(group), started, ...traces };
  });
}

const keyOf = ({ key }: PlannedComponent): string => quote(folderNameOf(key));
const folderOf = (component: PlannedComponent): string => `"$LAUNCH_RECORDS"/${keyOf(component)}`;
const logOf = (component: PlannedComponent): string =>
  component.log && component.logFile ? quote(component.logFile) : `${folderOf(component)}/output.log`;

/** A machine behind ssh. It needs a POSIX shell, but no Node. */
export class RemoteHost implements Host {
  readonly pollInterval = 500;
  readonly #agent: Agent;
  readonly #settings: HostSettings;
  readonly #system: string;
  readonly #families = new Map<PlannedComponent, ProcessEntry[]>();

  constructor(host: string, settings: HostSettings) {
    const { stateFolder, sshConfig } = settings;
    this.#system = `${basename(stateFolder).slice(0, 20)}-${digest(stateFolder, host)}`;
    this.#agent = new Agent(host, this.#system, sshConfig);
    this.#settings = settings;
  }

  get lost(): boolean {
    return this.#agent.lost;
  }

  async recorded(): Promise<string[]> {
    return (await this.#agent.ask('recorded'))('key').map(decodeURIComponent);
  }

  async inspect(component: PlannedComponent): Promise<MainProcess> {
    const reply = await this.#agent.ask('inspect', keyOf(component));
    const [keeper, living, kept, exit] = ['keeper', 'living', 'kept', 'exit'].map((tag) => reply(tag).at(0));
    return keeper ? runOf(Number(living) || undefined, Boolean(kept), exit) : { running: false };
  }

  async launch(component: PlannedComponent): Promise<void> {
    const marker = `export ${markerOf(this.#system, component)}=1`;
    const script = quote(`${marker}\n${this.#script(component, component.command, 'exec')}`);
    const log = [logOf(component), logLimit(component), this.#settings.oldLogs];
    await this.#agent.ask('launch', keyOf(component), script, ...log);
  }

  async signal(component: PlannedComponent, signal?: NodeJS.Signals): Promise<number> {
    const marker = markerOf(this.#system, component);
    const reply = await this.#agent.ask('survey', keyOf(component), marker);
    const [keeper, main, output] = ['keeper', 'pid', 'output'].map((tag) => reply(tag)[0]);
    const known = this.#families.get(component) ?? [];
    const family = findFamily(processesOf(reply, marker), { marker, known, keeper, main, output });
    this.#families.set(component, family);
    if (signal && family.length > 0) await this.#agent.ask('send', signal.slice(3), ...signalTargets(family));
    return family.length;
  }

  async forget(component: PlannedComponent): Promise<void> {
    await this.#agent.ask('forget', keyOf(component));
  }

  execute(component: PlannedComponent, command: CommandLine, options: ExecuteOptions): Promise<number> {
    // A group of its own lets the agent end all of it.
    const script = this.#script(component, command, 'exec $setsid');
    return this.#agent.execute(script, options.logged ? logOf(component) : '/dev/null', options);
  }

  async accepts(component: PlannedComponent, port: number): Promise<boolean> {
    return (await this.execute(component, ['sh', '-c', CONNECT, String(port)], { timeout: 2000 })) === 0;
  }

  async readLog(component: PlannedComponent, offset: number): Promise<LogPiece> {
    const reply = await this.#agent.ask('read_log', logOf(component), offset);
    return { bytes: Buffer.from(reply('bytes').join(''), 'hex'), offset: Number(reply('size')[0]) };
  }

  close(): void {
    this.#agent.close();
  }

  #script(component: PlannedComponent, command: CommandLine, exec: string): string {
    const { cwd, env } = component;
    const variables = Object.entries({ ...this.#settings.env, ...env }).map((pair) => quote(pair.join('=')));
    return [
      `cd -- ${quote(cwd || '.')} || exit 127`,
      `export LAUNCH_FOLDER=${folderOf(component)} ${variables.join(' ')}`,
      `${exec} ${argumentsOf(command).map(quote).join(' ')}`,
    ].join('\n');
  }
}
