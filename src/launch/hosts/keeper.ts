// The parent of one component. It takes the output and records the end, with or without a launcher.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { sendSignal } from './family.js';
import { LogFile, type LogSettings } from './log-file.js';
import { outputOf } from './process-table.js';
import { identityOf, writeRecord } from './records.js';

/** What the launcher sends on standard input, once it has recorded this process. */
export interface KeeperOrder {
  argv: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** Where the records go. */
  folder: string;
  log: LogSettings;
}

/** Last words reach the log before the end is recorded, unless a descendant holds the pipe open. */
const DRAIN_MS = 100;

async function keep({ argv: [program, ...args], cwd, env, folder, log }: KeeperOrder): Promise<void> {
  const file = new LogFile(log);
  // Standard input stays open and silent, since some programs take its end as the order to quit.
  const child = spawn(program, args, { cwd, env, detached: true });
  const { pid } = child;
  if (pid === undefined) {
    const [{ code }] = await once(child, 'error');
    const cause = code === 'ENOENT' ? 'there is no such program' : `it is not executable (${code})`;
    file.write(
      Buffer.from(`Cannot run ${program}: ${existsSync(cwd) ? cause : `there is no folder ${cwd}`}.\n`),
    );
    return writeRecord(join(folder, 'exit'), '127');
  }
  const output = outputOf(pid);
  if (output) writeRecord(join(folder, 'output'), output);
  writeRecord(join(folder, 'pid'), identityOf(pid));
  process.stdout.on('error', () => {}).write('started');
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes) => file.write(bytes));

  const closed = once(child, 'close');
  const [code, signal] = await once(child, 'exit');
  await Promise.race([closed, sleep(DRAIN_MS, undefined, { ref: false })]);
  writeRecord(join(folder, 'exit'), String(signal ?? code));
  // While this process lives, the launcher may trust that the group is still the component's.
  while (sendSignal(-pid, 0)) await sleep(100);
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
await keep(JSON.parse(await text(process.stdin)) as KeeperOrder);
