import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { Database } from '../../src/history/sql/database.js';
import { parseLocation } from '../../src/history/sql/location.js';
import { need, needProgram } from '../support/needs.js';
import { scratchFile, shell, sqliteSession, startHistory } from './support.js';

const CONTENT =
  'SELECT group_concat(label) FROM (SELECT label FROM sounds ORDER BY id); PRAGMA integrity_check';

test('a file may be moved, copied over or deleted under a running history, even while it is being read', async (context) => {
  const file = scratchFile();
  const { hear, call, labels } = await startHistory(file);
  const store = async (...names) => {
    for (const name of names) await hear(name);
    await call('drain');
  };
  const contentOf = (path) => shell(context, path)(CONTENT);

  await store('a');
  copyFileSync(file, `${file}.backup`);
  // Its snapshot keeps the next sound in the log.
  const reader = await sqliteSession(context, file, 'BEGIN; SELECT count(*) FROM sounds');
  await store('b');
  renameSync(file, `${file}.old`);
  await store('c');
  await reader.stop('SIGKILL');
  expect([await contentOf(`${file}.old`), await labels()]).toEqual(['a,b\nok', ['c']]);

  await store(...Array(300).fill('many'));
  copyFileSync(`${file}.backup`, file);
  await store('d');
  expect([await contentOf(file), await labels()]).toEqual(['a,d\nok', ['d', 'a']]);

  await shell(context, file)("UPDATE sounds SET label = 'A' WHERE label = 'a'; PRAGMA wal_checkpoint");
  await store('e');
  expect(await labels()).toEqual(['e', 'd', 'A']);

  await sqliteSession(context, file, 'SELECT count(*) FROM sounds');
  rmSync(file);
  await store('f');
  expect([await contentOf(file), await labels()]).toEqual(['f\nok', ['f']]);
});

test('a stopped history is one file, which is read without writing anything', async (context) => {
  const file = scratchFile();
  const { hear, stop } = await startHistory(file);
  await hear('knock');
  await stop();
  expect(readdirSync(dirname(file))).toEqual(['sounds.db']);

  // As the first release left it.
  await shell(context, file)('PRAGMA journal_mode = WAL');
  const before = readFileSync(file);
  const database = new Database(parseLocation(file), 'command');
  expect(await database.query('SELECT label FROM sounds')).toEqual([{ label: 'knock' }]);
  expect([readdirSync(dirname(file)), readFileSync(file).equals(before)]).toEqual([['sounds.db'], true]);
  await shell(context, file)("UPDATE sounds SET label = 'meanwhile'");
  expect(await database.query('SELECT label FROM sounds')).toEqual([{ label: 'meanwhile' }]);
  await database.close();
});

test('another user’s sqlite3 reads a stopped history', async (context) => {
  need(context, process.getuid() === 0, 'root');
  const file = scratchFile();
  const { hear, stop } = await startHistory(file);
  await hear('knock');
  await stop();
  chmodSync(dirname(file), 0o755);
  const asNobody = { uid: 65_534, gid: 65_534, encoding: 'utf8', stdio: ['ignore', 'pipe', 'ignore'] };
  expect(execFileSync(needProgram(context, 'sqlite3'), [file, CONTENT], asNobody)).toBe('knock\nok\n');
});
