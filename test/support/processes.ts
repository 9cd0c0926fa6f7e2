import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { until } from './waiting.js';

export const RSB = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
export const PROJECT = fileURLToPath(new URL('../..', import.meta.url));

/** Starts a program that is killed when the test ends. `stdout` and `stderr` grow as it prints. */
export function start(program, args, { env, input, ...options } = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, ...options });
  const running = {
    child,
    stdout: '',
    stderr: '',
    exited: new Promise((resolve, reject) => {
      child.on('error', reject);
      child.on('close', (code, signal) =>
        resolve({ code, signal, stdout: running.stdout, stderr: running.stderr }),
      );
    }),
    /** Waits until either stream matches, and gives the match. */
    printed: (pattern) =>
      until(
        () => running.stdout.match(pattern) ?? running.stderr.match(pattern),
        () => `${pattern} in:\n${running.stdout.slice(-2000)}\n${running.stderr.slice(-2000)}`,
      ),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return running.exited;
    },
  };
  for (const stream of ['stdout', 'stderr']) {
    child[stream]?.setEncoding('utf8').on('data', (text) => {
      running[stream] += text;
    });
  }
  child.stdin?.on('error', () => {});
  if (input !== undefined) child.stdin.end(input);
  onTestFinished(() => void child.kill('SIGKILL'));
  return running;
}

export const startRsb = (args, options) => start(process.execPath, [RSB, ...args], options);

/** Runs `rsb` to its end and gives `{ code, signal, stdout, stderr }`. */
export const rsb = (args, options) => startRsb(args, { input: '', ...options }).exited;

/** Starts module source in a process of its own, where it can import 'rsb-node'. */
export const startScript = (source, options) =>
  start(process.execPath, ['--input-type=module', '-e', source], { cwd: PROJECT, ...options });

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
