import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findFamily } from '../../src/launch/hosts/family.js';
import { procTable, psTable } from '../../src/launch/hosts/process-table.js';
import { scratchFolder } from '../support/folders.js';
import { start } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { isAlive, linesIn, SLEEPER, site, supervise, untilLines } from './support.js';

test('after SIGKILL of the launcher its components print on, and one of two new launchers takes them over', async () => {
  const { folder, launch } = await site({
    'robot.yaml':
      'components:\n  talker: echo $$ >> pids; while echo word; do echo >> ticks; sleep 0.1; done',
  });
  const first = launch(['robot.yaml']);
  const { pid } = await first.reaches('talker', 'running');
  await first.stop('SIGKILL');
  await untilLines(folder, 'ticks', linesIn(folder, 'ticks').length + 3);

  const rivals = [launch(['robot.yaml']), launch([join(folder, 'robot.yaml')])];
  const loser = await Promise.race(rivals.map((rival) => rival.exited.then(() => rival)));
  const winner = rivals.find((rival) => rival !== loser);
  expect(await loser.exited).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Process ${winner.child.pid} already`),
  });
  expect(await winner.reaches('talker', 'running')).toMatchObject({ pid });
  expect((await winner.stop()).code).toBe(0);
  expect(linesIn(folder, 'pids')).toEqual([String(pid)]);
  expect(isAlive(pid)).toBe(false);
});

test('a recorded pid that another process now has is neither taken over nor signalled', async () => {
  const folder = scratchFolder();
  const { child } = start('sleep', ['300'], { detached: true });
  const records = join(folder, 'state', 'components', 'a');
  mkdirSync(records, { recursive: true });
  for (const path of [join(records, 'keeper'), join(records, 'pid'), join(folder, 'state', 'launcher.1')]) {
    writeFileSync(path, `${child.pid} 0a1b2c3d-77\n`);
  }
  const system = await supervise({ a: SLEEPER }, { folder });
  expect(system.status('a').state).toBe('stopped');
  await system.start();
  await system.close();
  expect(isAlive(child.pid)).toBe(true);
});

test('what ended or left the file while no launcher ran is reported, and cleared away', async () => {
  const first = await supervise({ ends: 'until test -f go; do sleep 0.05; done; exit 4', dropped: SLEEPER });
  const { folder, stateFolder } = first;
  await first.start();
  const { pid } = first.status('dropped');
  await first.detach();
  writeFileSync(join(folder, 'go'), '');
  await untilLines(stateFolder, 'components/ends/exit');

  const second = await supervise({ ends: 'true' }, { folder });
  expect(second.status('ends')).toMatchObject({ state: 'stopped', detail: 'exited with status 4' });
  expect(second.notes.join()).toMatch('dropped is left from an earlier launch');
  expect(isAlive(pid)).toBe(true);
  await second.close();
  expect(isAlive(pid)).toBe(false);
});

test('a component whose keeper was killed can still be stopped', async () => {
  const system = await supervise({ a: SLEEPER });
  await system.start();
  const { pid } = system.status('a');
  process.kill(
    Number.parseInt(readFileSync(join(system.stateFolder, 'components/a/keeper'), 'utf8'), 10),
    'SIGKILL',
  );
  await system.stop();
  expect(isAlive(pid)).toBe(false);
});

test.for([
  ['/proc', procTable],
  ['ps', psTable],
])('the process table from %s finds a family by its marker, group and parentage', async ([, table]) => {
  const folder = scratchFolder();
  const stay = `sh -c 'echo $$ >> pids; exec sleep 20'`;
  const script = `(LAUNCHED_${process.pid}=1 setsid ${stay} &); (${stay} &); setsid ${stay} & wait`;
  const { child } = start('sh', ['-c', script], { cwd: folder, detached: true, stdio: 'ignore' });
  const pids = [child.pid, ...(await untilLines(folder, 'pids', 3)).map(Number)].sort();
  const main = `${child.pid} ${table.find(child.pid).started}`;
  const traces = { marker: `LAUNCHED_${process.pid}`, known: [], keeper: '2 gone', main, output: '' };
  try {
    const found = () => findFamily(table.survey(), traces).map(({ pid }) => pid);
    await until(() => String(found().sort()) === String(pids), found);
    expect(
      findFamily(table.survey(), { ...traces, marker: 'NO_SUCH_MARK', main: `${child.pid} earlier` }),
    ).toEqual([]);
  } finally {
    for (const pid of pids) process.kill(pid, 'SIGKILL');
  }
});
