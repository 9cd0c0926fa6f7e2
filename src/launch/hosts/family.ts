import type { ProcessEntry, ProcessTable } from './process-table.js';

/** The traces by which a component's processes are recognised. */
export interface Traces {
  /** A variable that they inherit, whatever becomes of their parent or session. */
  marker: string;
  /** Processes known to belong. */
  known: readonly Pick<ProcessEntry, 'pid' | 'started'>[];
  group?: number;
  /** The pipe to the log, which gives away even a daemon that has cleared its environment. */
  output?: string;
  /** Never members: the launcher and the component's keeper. */
  spared: readonly number[];
}

/** Every process that bears one of the traces, and all their descendants. */
export function findFamily(table: ProcessTable, traces: Traces): ProcessEntry[] {
  const entries = table.all().filter(({ pid }) => pid > 1 && !traces.spared.includes(pid));
  const pids = entries.map(({ pid }) => pid);
  const marked = new Set(table.withVariable(pids, traces.marker));
  const family = new Set(
    entries.filter(
      ({ pid, group, started }) =>
        marked.has(pid) ||
        group === traces.group ||
        traces.known.some((known) => known.pid === pid && known.started === started) ||
        (traces.output && table.outputOf(pid) === traces.output),
    ),
  );
  // Iterating over a set also visits what is added on the way.
  for (const member of family) {
    for (const entry of entries) if (entry.parent === member.pid) family.add(entry);
  }
  return [...family];
}

/** Signals a process, or a group if `pid` is negative. One that has ended or is not ours is passed over. */
export function sendSignal(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}
