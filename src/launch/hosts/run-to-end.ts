import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { sendSignal } from './family.js';
import type { ExecuteOptions } from './host.js';
import type { KeeperOrder } from './keeper.js';

/** Gives a command's exit status. If it takes too long, its whole group is killed. */
export async function runToEnd(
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
