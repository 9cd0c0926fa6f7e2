import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { delimiter } from 'node:path';
import { packagePath } from '../../src/files/package.js';
import { killAtExit } from './children.js';

export interface RunningServer {
  readonly process: ChildProcess;
  readonly port: number;
}

// Debian installs nats-server outside an ordinary user's PATH.
const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };

function start(program: string, args: string[]): Promise<RunningServer> {
  const child = spawn(program, args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  killAtExit(child);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', () => reject(new Error(`${program} did not start`)));
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      const port = /127\.0\.0\.1:(\d+)/.exec(text)?.[1];
      if (port) resolve({ process: child, port: Number(port) });
    });
  });
}

export const hasNatsServer = (): boolean => spawnSync('nats-server', ['--version'], { env }).status === 0;

/** Debian's nats-server at its defaults, on a free loopback port. */
export const startNatsServer = (): Promise<RunningServer> =>
  start('nats-server', ['-a', '127.0.0.1', '-p', '-1']);

/** `rsb server` on a loopback port, by default a free one. */
export const startRsbServer = (port = 0, query = ''): Promise<RunningServer> =>
  start(process.execPath, [
    packagePath('dist/src/cli/main.js'),
    'server',
    `socket://127.0.0.1:${port}?${query}`,
  ]);
