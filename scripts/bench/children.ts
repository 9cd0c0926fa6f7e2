import type { ChildProcess } from 'node:child_process';

const children = new Set<ChildProcess>();

process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
});

/** Makes sure that the child does not outlive the benchmark. */
export function killAtExit(child: ChildProcess): void {
  children.add(child);
}

/**
 * For `node --import`: prints the process's resource usage as JSON on stderr when it exits.
 * On Linux `maxRSS` starts from the size of the parent process; `VmHWM` is the child's own peak.
 */
export const PRINT_USAGE = `data:text/javascript,${encodeURIComponent(`
  import { existsSync, readFileSync } from 'node:fs';
  process.on('exit', () => {
    const usage = process.resourceUsage();
    const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
    console.error(JSON.stringify({ ...usage, maxRSS: Number(/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? usage.maxRSS) }));
  });`)}`;
