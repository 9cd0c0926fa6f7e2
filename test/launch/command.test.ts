import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needProgram } from '../support/needs.js';
import { jsonLines, RSB, start } from '../support/processes.js';
import { isAlive, linesIn, SLEEPER, site, untilLines } from './support.js';

const QUIET = `components:\n  quiet: ${SLEEPER}\n`;

test.for(['SIGINT', 'SIGTERM'])('%s stops silent components and the launcher', async (signal) => {
  const launcher = (await site({ 'a.yaml': QUIET })).launch(['a.yaml']);
  const { pid } = await launcher.reaches('quiet', 'running');
  expect((await launcher.stop(signal)).code).toBe(0);
  expect(isAlive(pid)).toBe(false);
});

test('a further signal cuts a long grace short', async () => {
  const { folder, launch } = await site({
    'a.yaml': `components:\n  deaf:\n    grace: 600\n    command: trap '' INT; ${SLEEPER}`,
  });
  const launcher = launch(['a.yaml']);
  const [pid] = await untilLines(folder, 'pids');
  const insisting = setInterval(() => launcher.child.kill('SIGINT'), 200);
  await launcher.exited.finally(() => clearInterval(insisting));
  expect(isAlive(pid)).toBe(false);
});

test('a closed standard output stops the components rather than stranding them', async () => {
  const { folder, launch } = await site({
    'a.yaml': 'components:\n  a: echo $$ >> pids; while echo word; do sleep 0.1; done',
  });
  const launcher = launch(['--output', 'a.yaml']);
  const [pid] = await untilLines(folder, 'pids');
  launcher.child.stdout.destroy();
  expect((await launcher.exited).code).toBe(0);
  expect(isAlive(pid)).toBe(false);
});

test('the end of a --quit component ends the system with its verdict, and values stay text', async () => {
  const { folder, run } = await site({
    'a.yaml': `variables: {word: }\n${QUIET}  short:\n    level: 1\n    command: printf '[%s]\\n' \${word}; exit 5`,
  });
  const word = `two  words; $(touch made) "'*`;
  const { code, stdout, stderr } = await run([
    'launch',
    'a.yaml',
    '--quit',
    'short',
    '--output',
    '--set',
    `word=${word}`,
  ]);
  expect(stdout).toMatch(/\d\d:\d\d:\d\d {2}quiet {2}running\n/);
  expect(stdout).toContain(`short | [${word}]\n`);
  expect(stderr).toContain('short exited with status 5');
  expect(code).toBe(1);
  expect(linesIn(folder, 'pids').filter(isAlive)).toEqual([]);
});

test('--list shows each component and starts none', async () => {
  const { folder, run } = await site({
    'a.yaml': `${QUIET}  far: {command: [ls, a b], host: me@robot, level: 2}`,
  });
  const [text, json] = await Promise.all([
    run(['launch', '--list', '-r', 'a.yaml']),
    run(['launch', '--list', '--json', 'a.yaml']),
  ]);
  expect(text.stdout).toMatch(/^far +me@robot +2 +ls 'a b'$/m);
  expect(jsonLines(json.stdout)).toMatchObject([
    { name: 'quiet', host: 'localhost', level: 0 },
    { name: 'far', host: 'me@robot', command: ['ls', 'a b'] },
  ]);
  expect(existsSync(join(folder, 'pids'))).toBe(false);
});

test('the FIFO takes commands in order, answers them, and is removed at the end', async () => {
  const { folder, launch } = await site({ 'a.yaml': QUIET });
  const fifo = join(folder, 'control');
  const launcher = launch(['--no-auto', '--fifo', fifo, 'a.yaml']);
  await launcher.printed(/waiting for orders/);
  expect(statSync(fifo).mode & 0o777).toBe(0o600);
  writeFileSync(fifo, 'start ALL\r\n');
  await launcher.reaches('quiet', 'running');

  const answers = await open(`${fifo}.out`);
  writeFileSync(`${fifo}.in`, 'check quiet\nstop quiet\ncheck quiet\nstart $(true)\nlist\nstart quiet\n');
  await launcher.printed(/(?:"running".*){2}/s);
  writeFileSync(fifo, 'FINISH\n');
  expect(await answers.readFile('utf8')).toBe('0:quiet\n0:quiet\n1:quiet\n1:$(true)\nquiet\n0:quiet\n');
  await answers.close();
  expect(await launcher.exited).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('no component or group'),
  });
  expect(existsSync(fifo)).toBe(false);
});

test('a file in the place of the FIFO is refused and kept', async () => {
  const { folder, run } = await site({ 'a.yaml': QUIET, notes: 'mine' });
  expect(await run(['launch', '--fifo', 'notes', 'a.yaml'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not a FIFO'),
  });
  expect(readFileSync(join(folder, 'notes'), 'utf8')).toBe('mine');
  expect(existsSync(join(folder, 'notes.in'))).toBe(false);
});

test('in a terminal a coloured table follows the keys, and the screen is given back', async (context) => {
  const { folder, env } = await site({
    'a.yaml': `components:\n  quiet: {command: "echo hello; ${SLEEPER}", restart: ask}`,
  });
  const command = `exec '${process.execPath}' '${RSB}' launch --no-auto a.yaml`;
  const terminal = start(needProgram(context, 'script'), ['-qec', command, '/dev/null'], {
    cwd: folder,
    env: { ...env, TERM: 'xterm', NO_COLOR: '' },
  });
  await terminal.printed(/○ stopped/);
  terminal.child.stdin.write('s');
  await terminal.printed(/\[32m ● running.*hello/s);
  process.kill(Number((await untilLines(folder, 'pids'))[0]), 'SIGKILL');
  await terminal.printed(/\[31m ● stopped.*Start it again\? \(y\/n\)/s);
  terminal.child.stdin.write('y');
  const pids = await untilLines(folder, 'pids', 2);
  terminal.child.stdin.write('q');
  expect(await terminal.exited).toMatchObject({ code: 0, stdout: expect.stringContaining('\x1b[?1049l') });
  expect(pids.filter(isAlive)).toEqual([]);
});
