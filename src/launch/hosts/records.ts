// One-line files that say what runs. Shell scripts read them too. They are not synced to the disk,
// since no process outlives a power cut.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { codeOf } from '../../errors.js';
import { type ProcessTable, processTable } from './process-table.js';

/** The record's text, or '' if there is none. */
export function readRecord(path: string): string {
  try {
    return readFileSync(path, 'utf8').trim();
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return '';
    throw error;
  }
}

export function writeRecord(path: string, text: string): void {
  writeFileSync(`${path}.new`, `${text}\n`, { mode: 0o600 });
  renameSync(`${path}.new`, path);
}

/** A pid and its start time, which no later process shares. */
export const identityOf = (pid: number): string => `${pid} ${processTable.find(pid)?.started ?? 'ended'}`;

/** The pid of an identity, if that very process still runs. */
export function livingPid(
  identity: string,
  table: Pick<ProcessTable, 'find'> = processTable,
): number | undefined {
  const [text, started] = identity.split(' ');
  const pid = Number(text);
  return pid > 1 && started && table.find(pid)?.started === started ? pid : undefined;
}
