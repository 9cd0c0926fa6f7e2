import { execFile } from 'node:child_process';
import { chmodSync, closeSync, constants, lstatSync, openSync, rmSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { InputError, messageOf } from '../errors.js';
import { atMost, JobQueue } from '../schedule.js';
import { ALL } from './plan.js';
import type { Supervisor } from './supervisor.js';

const MAX_LINE = 4096;
/** A start may wait for ever, so a stop does not wait longer than this for its turn. */
const STOP_TURN_MS = 2000;
const ACTIONS = ['start', 'stop', 'restart', 'check'] as const;

/** Opened for writing too, so that it neither blocks nor ends when a writer leaves. */
async function openFifo(path: string): Promise<number> {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (!existing) {
    await promisify(execFile)('mkfifo', ['-m', '600', path]).catch((error: Error & { stderr?: string }) => {
      throw new InputError(`Cannot make the FIFO ${path}: ${error.stderr?.trim() || error.message}`);
    });
  } else if (existing.isFIFO() && existing.uid === process.getuid?.()) chmodSync(path, 0o600);
  else throw new InputError(`${path} exists and is not a FIFO of yours. Remove it, or choose another name.`);
  return openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
}

function readLines(fd: number, take: (line: string) => void): Socket {
  let partial = '';
  return new Socket({ fd, writable: false }).setEncoding('utf8').on('data', (text) => {
    const lines = (partial + text).split('\n').map((line) => line.slice(0, MAX_LINE));
    partial = lines.pop() ?? '';
    for (const line of lines) if (line.trim()) take(line.trim());
  });
}

/** Carries out one line, and gives the lines of its answer: 0:NAME for success, 1:NAME for failure. */
async function obey(
  supervisor: Supervisor,
  line: string,
  complain: (message: string) => void,
): Promise<string[]> {
  const [word, target = ''] = line.split(/\s+(.*)/s, 2);
  const verb = word.toLowerCase();
  const { components } = supervisor.plan;
  if (verb === 'list') return components.map(({ name }) => name);
  if (verb === 'grouplist') return [...new Set(components.flatMap(({ groups }) => groups))];
  if (verb === 'finish') {
    supervisor.quit();
    return [];
  }
  try {
    const action = ACTIONS.find((name) => name === verb);
    if (!action || !target) {
      throw new InputError(
        `Write ${ACTIONS.join(', ')} and a component, a group or ${ALL}; or list, grouplist or FINISH.`,
      );
    }
    await supervisor[action](target);
    const good =
      action !== 'check' ||
      supervisor.list(target).every(({ state }) => /^(?:running|external)$/.test(state));
    return [`${good ? 0 : 1}:${target}`];
  } catch (error) {
    complain(`FIFO command "${line.slice(0, 100)}": ${messageOf(error)}`);
    return [`1:${target || word}`];
  }
}

/**
 * Takes commands, one after the other, from PATH and PATH.in, and answers the latter on PATH.out.
 * Gives the function that removes all three.
 */
export async function serveFifo(
  supervisor: Supervisor,
  path: string,
  complain: (message: string) => void,
): Promise<() => void> {
  const cleanUps: (() => void)[] = [];
  const close = (): void => {
    for (const cleanUp of cleanUps.splice(0)) cleanUp();
  };
  const open = async (ending: string): Promise<number> => {
    const fifo = resolve(path + ending);
    const descriptor = await openFifo(fifo);
    cleanUps.push(() => rmSync(fifo, { force: true }));
    return descriptor;
  };
  let commands = new JobQueue();
  const listen = (descriptor: number, answer: (lines: string[]) => void): void => {
    const reader = readLines(descriptor, (line) => {
      if (/^(?:stop|finish)\b/i.test(line)) {
        const earlier = commands.settled;
        commands = new JobQueue();
        void commands.run(() => atMost(STOP_TURN_MS, earlier));
      }
      void commands.run(async () => answer(await obey(supervisor, line, complain)));
    });
    cleanUps.push(() => reader.destroy());
  };
  try {
    const out = await open('.out');
    cleanUps.push(() => closeSync(out));
    listen(await open('.in'), (lines) => {
      try {
        if (cleanUps.length > 0) writeSync(out, lines.map((line) => `${line}\n`).join(''));
      } catch {
        // Nobody reads the answers, and the pipe is full.
      }
    });
    listen(await open(''), () => {});
    return close;
  } catch (error) {
    close();
    throw error;
  }
}
