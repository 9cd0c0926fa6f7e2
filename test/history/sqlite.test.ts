import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blockToChunk } from '../../src/audio/chunk.js';
import { Database } from '../../src/history/sql/database.js';
import { parseLocation } from '../../src/history/sql/location.js';
import { MAX_WAITING, Writer } from '../../src/history/store/writer.js';
import { SoundChunk, SoundEvent } from '../../src/index.js';
import { Lesson } from '../../src/payload/generated/messages.js';
import { tone } from '../console/support.js';
import { collect, serverBus } from '../support/buses.js';
import { freePort } from '../support/ports.js';
import { jsonLines, PROJECT, rsb, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { scratchFile, shell, sqliteSession, startHistory } from './support.js';

function released(version = 1) {
  const file = scratchFile();
  copyFileSync(join(PROJECT, `test/fixtures/history-${version}.db`), file);
  return file;
}

test('sqlite3 reads during writes, and its lock only makes sounds wait', async (context) => {
  const file = scratchFile();
  const sql = shell(context, file);
  const { hear, call, labels } = await startHistory(file);
  let sent = 0;
  for (let seen = 0; seen < 1000; ) {
    for (let i = 0; i < 50; i++, sent++) await hear('knock');
    const [count, health] = (await sql('SELECT count(*) FROM sounds; PRAGMA integrity_check')).split('\n');
    expect([Number(count) >= seen, health]).toEqual([true, 'ok']);
    seen = Number(count);
  }
  await call('drain');
  const holder = await sqliteSession(context, file, 'BEGIN IMMEDIATE');
  const [{ eventId }] = (await call('sounds')).sounds;
  await expect(call('correct', Lesson.create({ label: 'never', sound: eventId }))).rejects.toThrow(
    'has locked it',
  );
  await hear('meanwhile');
  await until(async () => (await call('summary')).problem.includes('has locked it'));
  expect(await call('summary')).toMatchObject({ waiting: 1, labels: ['knock'] });
  expect((await call('health')).problem).toContain('another program has locked it');
  await holder.stop('SIGKILL');
  await call('drain');
  expect(await labels({ limit: 2 })).toEqual(['meanwhile', 'knock']);
  expect(await sql('SELECT count(*) FROM sounds')).toBe(String(sent + 1));
});

test('a second replay stores nothing twice', async (context) => {
  const bus = await serverBus();
  const file = scratchFile();
  const sql = shell(context, file);
  const running = startRsb(['run', 'history', '--database', file], { env: bus.env });
  const replay = () =>
    rsb(['replay', join(PROJECT, 'test/fixtures/recording-1.mcap'), '--rate', '100'], { env: bus.env });
  const heard = await collect(bus, '/nao/audition/soundevent');
  await running.printed(/running/);
  await replay();
  await until(
    async () => heard.length > 0 && (await sql('SELECT count(*) FROM sounds')) === String(heard.length),
  );
  const before = await sql('SELECT * FROM sounds');
  await replay();
  await (await bus.informer('/nao/audition/soundevent', { type: SoundEvent })).publish({ name: 'last' });
  await until(() => sql("SELECT id FROM sounds WHERE label = 'last'"));
  expect(await running.stop()).toMatchObject({ code: 0 });
  expect(await sql("SELECT * FROM sounds WHERE label <> 'last'")).toBe(before);
});

test('no more than the bound waits, and a stop says what was not stored', async () => {
  const warnings = [];
  const database = new Database(parseLocation(`postgres://127.0.0.1:${await freePort()}/none`), 'writer');
  const writer = new Writer(database, {
    robot: '',
    log: { warn() {} },
    warn: (...told) => warnings.push(told[2].code),
  });
  for (let i = 0; i < MAX_WAITING + 2; i++) writer.add({});
  expect([writer.waiting, writer.dropped, warnings[0]]).toEqual([MAX_WAITING, 2, 'HISTORY_OVERFLOW']);
  await expect(writer.close()).rejects.toThrow(/100000 sound\(s\) were not stored.*ECONNREFUSED/);
});

test('no audio is kept unless it is asked for, and no early name on any input', async () => {
  const { bus, hear, call } = await startHistory(scratchFile(), { input: '/nao/audition' });
  const segments = await bus.informer('/nao/audition/segment', { type: SoundChunk });
  await (await bus.informer('/nao/audition/onset', { type: SoundEvent })).publish({ name: 'knock' });
  await hear('knock', Date.now(), {}, [await segments.publish(blockToChunk(tone(500, 0.1)))]);
  await call('drain');
  expect((await call('sounds')).sounds).toMatchObject([{ duration: 0.5, clip: false }]);
});

test.for([1, 2])('a history of version %i opens whole, and takes more', async (version) => {
  const { hear, call, labels } = await startHistory(released(version));
  await hear('new', Date.now(), { level: -12.5, count: 3, model: 'ab12' });
  await call('drain');
  expect(await labels()).toEqual(['new', '=1+1', 'Tür', 'knock', 'doorbell']);
  const [fresh, old] = (await call('sounds')).sounds;
  expect(fresh).toMatchObject({ level: -12.5, count: 3, model: 'ab12' });
  expect(old.model).toBe(version === 1 ? '' : '0123456789abcdef');
  const [corrected] = (await call('sounds', 'Tür')).sounds;
  expect([corrected.heardAs, (await call('clip', corrected.eventId)).sampleCount]).toEqual(['knock', 160]);
});

test('a newer history, and another program’s file, are refused and left as they are', async (context) => {
  const [newer, foreign, text] = [released(), scratchFile(), scratchFile()];
  await shell(context, newer)('UPDATE history_schema SET version = 3');
  await shell(context, foreign)('CREATE TABLE sounds (mine)');
  writeFileSync(text, 'a shopping list\n');
  for (const [file, message] of [
    [newer, 'version 3'],
    [foreign, 'another program'],
    [text, 'not an SQLite database'],
  ]) {
    const before = readFileSync(file);
    await expect(startHistory(file)).rejects.toThrow(message);
    expect(readFileSync(file).equals(before)).toBe(true);
  }
});

test('rsb history prints tables, CSV and JSON in the local zone', async () => {
  const file = released();
  const ask = (...args) => rsb(['history', '--database', file, ...args], { env: { TZ: 'Europe/Berlin' } });
  const [table, csv, json, hours, missing] = await Promise.all([
    ask('--since', '2024-10-27', '--until', '2024-10-27 01:00'),
    ask('--csv', '--limit', '2'),
    ask('--json', '--by', 'day'),
    ask('--csv', '--by', 'hour', '--label', 'knock', '--label', 'Tür', '--label', 'bark'),
    rsb(['history', '--database', `${file}.typo`]),
  ]);
  expect(table.stdout.split('\n')).toEqual([
    'time                 label     confidence  duration  azimuth  source',
    '2024-10-27 00:30:00  doorbell        0.90      0.50       90  /nao/audio/all/',
    '',
  ]);
  expect(csv.stdout).toMatch(
    /^\ufefftime,label,.*\n2024-10-27T23:30:00.000\+01:00,'=1\+1,0.9,.*\n.*,Tür,.*,knock,,,\n$/,
  );
  expect(jsonLines(json.stdout).map(({ time }) => time)).toEqual(Array(4).fill('2024-10-26T22:00:00.000Z'));
  // The clocks went back, so there were two hours from two o'clock.
  expect(hours.stdout).toContain(
    '2024-10-27T02:00:00.000+02:00,knock,1\n2024-10-27T02:00:00.000+01:00,Tür,1\n',
  );
  expect(hours.stderr).toContain('No sound has the label "bark". There are: =1+1, Tür, doorbell, knock');
  expect(missing).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('no such file') });
});

test('CSV has a byte-order mark even if its only label beyond ASCII comes late', async (context) => {
  const file = released();
  await shell(
    context,
    file,
  )(`WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i <= 10000)
    INSERT INTO sounds (time, label, source, robot, event_id) SELECT '2025-01-01T00:00:00.000Z', 'a', '/', '', i FROM n`);
  expect((await rsb(['history', '--database', file, '--csv'])).stdout).toMatch(/^\ufefftime,/);
});

test('introspection does not show the password', async () => {
  const bus = await serverBus();
  const hellos = await collect(bus, '/__rsb/introspection/participants');
  const url = `postgres://robot:open sesame@127.0.0.1:${await freePort()}/sounds`;
  const running = startRsb(['run', 'history', '--database', url], { env: bus.env });
  await running.printed(/running/);
  const announced = () => hellos.map(({ data }) => data.process?.commandlineArguments).join();
  await until(() => announced().includes('--database'));
  expect(JSON.stringify([announced(), await running.stop()])).not.toContain('sesame');
});
