// What a process and a folder take. Processes are read from Linux's /proc.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

export interface Reading {
  /** Resident, in MB. */
  memory: number;
  files: number;
}

/** Undefined if the process has gone. */
export function readProcess(pid: number): Reading | undefined {
  try {
    const kibibytes = /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
    return kibibytes
      ? { memory: Number(kibibytes) * 1024e-6, files: readdirSync(`/proc/${pid}/fd`).length }
      : undefined;
  } catch {
    return undefined;
  }
}

export function megabytesIn(folder: string): number {
  const sizes = readdirSync(folder).map(
    (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0,
  );
  return sizes.reduce((sum, size) => sum + size, 0) / 1e6;
}
