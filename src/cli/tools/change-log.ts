import type { ObservedHost } from '../../bus/introspection/model.js';
import { now } from '../../event/clock.js';
import { formatTime } from '../../payload/text/time.js';
import { escapeControls } from '../../printable.js';
import { printLine } from '../output.js';

/** The processes, each before its participants, by a key that lasts as long as they do. */
function members(hosts: readonly ObservedHost[]): Map<string, { name: string; state?: string }> {
  const found = new Map<string, { name: string; state?: string }>();
  for (const { hostname, processes } of hosts) {
    for (const { id, startTime, displayName, programName, state, participants } of processes) {
      const owner = `process ${id} on ${hostname}`;
      found.set(`${owner} ${startTime}`, { name: `${owner}  ${displayName ?? programName}`, state });
      for (const { id, kind, scope, warning } of participants)
        found.set(id, {
          name: `${kind}  ${scope}  ${id}  in ${owner}`,
          state: warning ? 'slowed' : 'running',
        });
    }
  }
  return found;
}

/** Prints a line for each process or participant that comes or goes, and for each new state of one. */
export function changeLog(): (hosts: ObservedHost[]) => void {
  let known = members([]);
  return (hosts) => {
    if (process.stdout.writableNeedDrain) return;
    const present = members(hosts);
    const time = formatTime(now());
    const print = (change: string, name: string): void =>
      printLine(escapeControls(`${time}  ${change}  ${name}`));
    for (const [key, { name }] of [...known].reverse()) if (!present.has(key)) print('removed', name);
    for (const [key, { name, state }] of present) {
      if (!known.has(key)) print('added', name);
      if (state && state !== (known.get(key)?.state ?? 'running')) print(state, name);
    }
    known = present;
  };
}
