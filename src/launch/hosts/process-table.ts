import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';

export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** Tells this process from any other that had or will have its pid. */
  started: string;
}

/** A process with what it has inherited. */
export interface TracedProcess extends ProcessEntry {
  /** The names of its LAUNCHED_ variables. */
  markers: readonly string[];
  /** Names the pipe or socket that it prints to, where the system tells. */
  output?: string;
}

/** The living processes of this machine. Zombies do not count. */
export interface ProcessTable {
  find(pid: number): ProcessEntry | undefined;
  survey(): TracedProcess[];
}

function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    // The process has ended, or is somebody else's.
    return undefined;
  }
}

const markersIn = (environment: string): string[] =>
  environment.match(/(?<=^|[\0 ])LAUNCHED_\w+(?==)/g) ?? [];
const readProc = (path: string): string => attempt(() => readFileSync(`/proc/${path}`, 'latin1')) ?? '';
const bootId = readProc('sys/kernel/random/boot_id').slice(0, 8);

export const outputOf = (pid: number): string | undefined =>
  attempt(() => /^(?:socket|pipe):.*/.exec(readlinkSync(`/proc/${pid}/fd/1`))?.[0]);

export const procTable: ProcessTable = {
  find(pid) {
    const stat = readProc(`${pid}/stat`);
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (!stat || 'ZX'.includes(fields[0])) return undefined;
    return { pid, parent: Number(fields[1]), group: Number(fields[2]), started: `${bootId}-${fields[19]}` };
  },
  survey: () =>
    readdirSync('/proc').flatMap((name) => {
      const entry = /^\d/.test(name) && procTable.find(Number(name));
      return entry
        ? { ...entry, markers: markersIn(readProc(`${name}/environ`)), output: outputOf(entry.pid) }
        : [];
    }),
};

function ps(...args: string[]): string[] {
  const env = { PATH: '/bin:/usr/bin', LC_ALL: 'C', TZ: 'UTC' };
  const { stdout, error } = spawnSync('ps', args, { env, encoding: 'latin1', maxBuffer: 2 ** 28 });
  if (error) throw error;
  return stdout.split('\n');
}

function psEntries(...selection: string[]): ProcessEntry[] {
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'lstart'].flatMap((name) => ['-o', `${name}=`]);
  return ps(...selection, ...columns).flatMap((line) => {
    const [pid, parent, group, state, ...started] = line.trim().split(/\s+/);
    if (!state || state.startsWith('Z')) return [];
    return { pid: Number(pid), parent: Number(parent), group: Number(group), started: started.join('-') };
  });
}

/** Watching a process must not cost a run of `ps` each time. */
const PS_CACHE_MS = 2000;
const recent = new Map<number, ProcessEntry>();

/** For systems without Linux's /proc, such as macOS. */
export const psTable: ProcessTable = {
  find(pid) {
    if (!attempt(() => process.kill(pid, 0))) return undefined;
    const entry = recent.get(pid) ?? psEntries('-p', String(pid)).at(0);
    if (entry && !recent.has(pid)) {
      recent.set(pid, entry);
      setTimeout(() => recent.delete(pid), PS_CACHE_MS).unref();
    }
    return entry;
  },
  survey() {
    const entries = psEntries('-A');
    const environments = ps('axeww', '-o', 'pid=', '-o', 'command=');
    const markers = new Map(environments.map((line) => [Number.parseInt(line, 10), markersIn(line)]));
    return entries.map((entry) => ({ ...entry, markers: markers.get(entry.pid) ?? [] }));
  },
};

export const processTable: ProcessTable = existsSync('/proc/self/stat') ? procTable : psTable;
