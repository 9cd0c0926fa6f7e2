import type { ProcessEntry, TracedProcess } from './process-table.js';
import { livingPid } from './records.js';

/** The traces by which a component's processes are recognised. */
export interface FamilyTraces {
  /** A variable that they inherit, whatever becomes of their parent or session. */
  marker: string;
  /** Members found earlier: the death of a parent may remove the last trace of its child. */
  known: readonly ProcessEntry[];
  /** The recorded identities of the keeper and of the main process. */
  keeper: string;
  main: string;
  /** The pipe to the log, which gives away even a daemon that has cleared its environment. */
  output: string;
  /** The launcher, if it runs on that host. */
  spared?: number;
}

/** Every process that bears one of the traces or is in the main one's group, and all their descendants. */
export function findFamily(processes: readonly TracedProcess[], traces: FamilyTraces): ProcessEntry[] {
  if (!traces.keeper) return [];
  const table = { find: (pid: number) => processes.find((entry) => entry.pid === pid) };
  const keeper = livingPid(traces.keeper, table);
  const leader = Number.parseInt(traces.main, 10);
  // The numbers of groups and pipes are reused too, so they count only while a witness lives.
  const groupCounts = livingPid(traces.main, table) || (keeper && leader > 1 && !table.find(leader));

  const entries = processes.filter(({ pid }) => pid > 1 && pid !== keeper && pid !== traces.spared);

  const family = new Set(
    entries.filter(
      ({ pid, group, started, markers, output }) =>
        markers.includes(traces.marker) ||
        (groupCounts && group === leader) ||
        traces.known.some((known) => known.pid === pid && known.started === started) ||
        (keeper && group !== keeper && output === traces.output),
    ),
  );
  // Iterating over a set also visits what is added on the way.
  for (const member of family) {
    for (const entry of entries) if (entry.parent === member.pid) family.add(entry);
  }
  return [...family];
}

/** What to signal so that each member gets it once. A whole group, as a negative pid, includes the newborn. */
export function signalTargets(family: readonly ProcessEntry[]): number[] {
  const leaders = new Set(family.filter(({ pid, group }) => pid === group).map(({ pid }) => pid));
  return [...new Set(family.map(({ pid, group }) => (leaders.has(group) ? -group : pid)))];
}

/** Signals a process, or a group if `pid` is negative. One that has ended or is not ours is passed over. */
export function sendSignal(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}
