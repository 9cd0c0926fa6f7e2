import type { CommandLine, PlannedComponent } from '../plan.js';
import { digest } from '../state-folder.js';

/** A component's main process as its host sees it. */
export interface MainProcess {
  running: boolean;
  pid?: number;
  /** Once it has ended: its status, the name of the signal that killed it, or 'lost' if nobody saw. */
  exit?: string;
}

export interface ExecuteOptions {
  /** Milliseconds, after which the command is killed. */
  timeout: number;
  signal?: AbortSignal;
  /** Whether its output goes to the component's log. */
  logged?: boolean;
}

export interface LogPiece {
  bytes: Buffer;
  /** Where to go on reading. */
  offset: number;
}

/** A machine that runs components. Each method rejects with a HostError while it cannot be reached. */
export interface Host {
  /** Milliseconds between looks at a running component. */
  readonly pollInterval: number;
  /** Whether the connection is known to be gone. */
  readonly lost: boolean;
  /** The keys of the components that have a run on record. */
  recorded(): Promise<string[]>;
  inspect(component: PlannedComponent): Promise<MainProcess>;
  /** Starts the component so that it outlives the launcher. */
  launch(component: PlannedComponent): Promise<void>;
  /** Signals every process of the component, or only counts them. Gives their number. */
  signal(component: PlannedComponent, signal?: 'SIGINT' | 'SIGTERM' | 'SIGKILL'): Promise<number>;
  /** Drops the records of a run whose processes are gone. */
  forget(component: PlannedComponent): Promise<void>;
  /** Runs a check or hook in the component's surroundings, and gives its exit status. */
  execute(component: PlannedComponent, command: CommandLine, options: ExecuteOptions): Promise<number>;
  /** Whether a TCP port on the host's loopback takes connections. */
  accepts(component: PlannedComponent, port: number): Promise<boolean>;
  /** The log from `offset` on, or its last bytes if that is negative. */
  readLog(component: PlannedComponent, offset: number): Promise<LogPiece>;
  close(): void;
}

export interface HostSettings {
  stateFolder: string;
  /** The working folder on this machine. */
  folder: string;
  /** For every component. */
  env: Readonly<Record<string, string>>;
  /** How many full log files to keep beside the current one. */
  oldLogs: number;
  sshConfig?: string;
}

/** What the records of a run mean: the main pid if it lives, whether its keeper does, and the end. */
export function runOf(pid: number | undefined, kept: boolean, exit = ''): MainProcess {
  return pid || (kept && !exit) ? { running: true, pid } : { running: false, exit: exit || 'lost' };
}

export const logLimit = ({ log }: PlannedComponent): number => (log ? 10 : 1) * 2 ** 20;

export const folderNameOf = (key: string): string => key.replaceAll('%', '%25').replaceAll('/', '%2F');

/** The name differs for each component, so that the markers of nested launchers add up. */
export const markerOf = (system: string, { key }: PlannedComponent): string =>
  `LAUNCHED_${digest(system, key).toUpperCase()}`;

export const argumentsOf = (command: CommandLine): readonly string[] =>
  typeof command === 'string' ? ['/bin/sh', '-c', command] : command;

/** Makes any text one word of a POSIX shell. */
export const quote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
