import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { blockToChunk } from '../../src/audio/chunk.js';
import { Database } from '../../src/history/sql/database.js';
import { parseLocation } from '../../src/history/sql/location.js';
import { Lesson, SoundChunk } from '../../src/payload/generated/messages.js';
import { readDataset } from '../../src/sound/index.js';
import { tone } from '../console/support.js';
import { scratchFolder } from '../support/folders.js';
import { rsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { PASSWORD, postgresServer, scratchFile, startHistory } from './support.js';

const ODD_LABELS = ["'); DROP TABLE sounds; --", '007', '$1 ?2 "x" \\u0000', 'Tür 🔔'];
const DAY = 86_400_000;

async function storesAndAnswers(database) {
  const { hear, ask, labels, call, stop } = await startHistory(database);
  const direction = { direction: { azimuth: Math.PI / 2, elevation: 0 }, directionConfidence: 0.75 };
  const { eventId } = await hear('doorbell', '2024-03-01T08:00:01.502Z', direction);
  await hear('knock', '2024-03-01T08:59:59.999Z', { confidence: 0.4, source: '/nao/audio/all/7/' });
  await hear('knock', '2024-03-01T09:00:00Z', { source: '/nao/audio/all/70/' });
  await hear('bare', '2024-09-01T23:00:00Z', { confidence: null, duration: null, source: null });
  await hear('early', '2024-09-02T00:00:00Z', { duration: null, sourceId: 'a microphone' });
  await call('drain');

  expect({ ...(await call('sounds', 'Doorbell')).sounds[0] }).toEqual({
    ...{ time: '2024-03-01T08:00:01.502Z', label: 'doorbell', confidence: 0.9, duration: 0.5, eventId },
    ...{ source: '/nao/audio/all/', robot: 'nao', azimuth: 90, elevation: 0, directionConfidence: 0.75 },
    clip: false,
  });
  expect(await labels()).toEqual(['bare', 'knock', 'knock', 'doorbell']);
  expect(await labels({ since: '2024-03-01 08:30Z', until: '2024-03-01T10:00+01:00' })).toEqual(['knock']);
  expect(await labels({ source: ['/nao/audio/all/7'] })).toEqual(['knock']);
  expect(await labels({ minConfidence: 0.9, label: ['doorbell', 'bare'] })).toEqual(['doorbell']);
  expect(await labels({ maxConfidence: 0.5, robot: ['nao'] })).toEqual(['knock']);
  expect(await labels({ label: ['nothing'] })).toEqual([]);
  const counts = async (query) =>
    (await ask('counts', query)).counts.map(
      ({ time, label, count }) => `${time.slice(5, 16)} ${label} ${count}`,
    );
  expect(await counts({})).toEqual([' bare 1', ' doorbell 1', ' knock 2']);
  expect(await counts({ by: 'hour', utcOffset: 0, label: ['knock'] })).toEqual([
    '03-01T08:00 knock 1',
    '03-01T09:00 knock 1',
  ]);
  expect(await counts({ by: 'day', utcOffset: 330, since: '2024-03-01 08:30Z' })).toEqual([
    '02-29T18:30 knock 2',
    '09-01T18:30 bare 1',
  ]);
  const edges = ['2024-03-01T08:30Z', '2024-03-01T09:00Z', '2025-01-01T00:00Z'];
  expect(await counts({ edges })).toEqual([
    '03-01T08:30 knock 1',
    '03-01T09:00 bare 1',
    '03-01T09:00 knock 1',
  ]);
  await expect(ask('counts', { edges: edges.toReversed() })).rejects.toThrow('each later than');
  await expect(ask('counts', { by: 'week' })).rejects.toThrow('Use one of: hour, day, label');

  for (const label of [...ODD_LABELS, 'a\0b', 'x'.repeat(9000)]) await hear(label, '2024-10-01T00:00:00Z');
  await call('drain');
  const first = await ask('sounds', { limit: 2 });
  expect(first.sounds.map(({ label }) => label)).toEqual(['x'.repeat(500), 'a\ufffdb']);
  expect(await labels({ limit: 4, after: first.next })).toEqual(ODD_LABELS.toReversed());
  for (const label of ODD_LABELS) expect(await labels({ label: [label] })).toEqual([label]);
  await stop();
}

async function keepsClips(database) {
  const { bus, hear, ask, call, stop } = await startHistory(database, { clips: '25kB', keep: '1d' });
  const segments = await bus.informer('/nao/audition/segment', { type: SoundChunk });
  const audio = blockToChunk(tone(1000, 0.25));
  const withClip = async (label, age) => {
    const { eventId } = await hear(label, Date.now() - age, {}, [await segments.publish(audio)]);
    await call('drain');
    return eventId;
  };
  const mistaken = await withClip('knock', 9000);
  await call('correct', Lesson.create({ label: 'drawer', sound: mistaken }));
  const overrule = (replaces) =>
    call('correct', Lesson.create({ label: 'door/slam', sound: mistaken, replaces }));
  await expect(overrule('knock')).rejects.toThrow('Somebody else has changed this sound to "drawer"');
  await overrule('drawer');
  await call('correct', Lesson.create({ label: 'False Alarm', sound: await withClip('cough', 8000) }));
  await withClip('old', 7000);
  // The SoundEvent overtakes its segment.
  await hear('new', Date.now(), {}, [{ senderId: segments.id, sequenceNumber: 3 }]);
  await call('drain');
  await segments.publish(audio);
  await call('drain');

  const { sounds } = await ask('sounds');
  expect(sounds.map(({ label, heardAs, clip }) => [label, heardAs, clip])).toEqual([
    ['new', '', true],
    ['old', '', false],
    ['false-alarm', 'cough', true],
    ['door/slam', 'knock', true],
  ]);
  expect(Buffer.from((await call('clip', mistaken)).data).equals(audio.data)).toBe(true);
  await expect(call('clip', sounds[1].eventId)).rejects.toThrow('No clip is kept');
  const folder = join(scratchFolder(), 'corrected');
  expect(await rsb(['history', '--database', database, '--soundbank', folder])).toMatchObject({ code: 0 });
  expect((await readDataset(folder)).map(({ labels }) => labels.class)).toEqual(['door/slam']);
  await stop();

  const brief = await startHistory(database, { keep: '5s' });
  await until(async () => (await brief.labels({ corrected: true })).length === 0);
  await expect(brief.call('clip', mistaken)).rejects.toThrow('No clip is kept');
  await brief.stop();
}

test('SQLite stores sounds, and answers questions about them', () => storesAndAnswers(scratchFile()));

test('SQLite keeps clips within their limit, the corrected ones longest', () => keepsClips(scratchFile()));

async function session(url) {
  const client = new pg.Client({ connectionString: url, application_name: 'psql' });
  await client.on('error', () => {}).connect();
  onTestFinished(() => client.end());
  return client;
}

async function namesLocks(server, { hear, call, labels }) {
  const admin = await session(server.url);
  const sessions = async () => (await admin.query('SELECT max(pid) FROM pg_stat_activity')).rows[0].max;
  const { eventId } = await hear('kept');
  await call('drain');
  const newest = await sessions();
  await admin.query('BEGIN; LOCK TABLE sounds');
  const saving = call('correct', Lesson.create({ label: 'never', sound: eventId }));
  await hear('behind the lock');
  await expect(saving).rejects.toThrow(/psql of robot \(server process \d+\) has locked its tables/);
  await until(async () => (await call('health')).problem.includes('has locked'));
  await admin.query('COMMIT');
  await call('drain');
  expect(await sessions()).toBe(newest);
  expect(await labels({ robot: ['b'], limit: 2 })).toEqual(['behind the lock', 'kept']);
}

async function connectsAsLibpq(server) {
  const admin = await session(server.url);
  await admin.query("CREATE USER guest PASSWORD 'a:b'");
  await admin.query('CREATE DATABASE lab');
  const passwords = join(scratchFolder(), 'pgpass');
  vi.stubEnv('PGPASSFILE', passwords);
  onTestFinished(() => void vi.unstubAllEnvs());
  const open = async (query = '', host = '127.0.0.1') => {
    const database = new Database(
      parseLocation(`postgres://guest@${host}:${server.port}/lab${query}`),
      'writer',
    );
    await database.query('SELECT 1').finally(() => database.close());
    return database;
  };
  const refused = (query, reason) =>
    expect(open(query)).rejects.toMatchObject({ fault: 'setup', message: expect.stringMatching(reason) });
  await refused('', /asks for a password. Add the line 127.0.0.1:\d+:lab:guest:PASSWORD/);
  writeFileSync(passwords, '# mine\n*:*:other:guest:no\n*:*:lab:guest:a\\:b\n', { mode: 0o644 });
  await refused('', /chmod 600/);
  chmodSync(passwords, 0o600);
  await refused('', /GRANT USAGE, CREATE ON SCHEMA public TO "guest"/);
  const owner = await session(server.url.replace(/postgres$/, 'lab'));
  await owner.query('GRANT USAGE, CREATE ON SCHEMA public TO "guest"');
  await open('?sslmode=require');
  await open(`?sslmode=verify-ca&sslrootcert=${server.certificate}`);
  await refused('?sslmode=disable', /pg_hba.conf/);
  await refused('?sslmode=verify-full', /certificate is not trusted/);
  await refused(
    `?sslmode=verify-full&sslrootcert=${server.certificate}`,
    /Name the host as its certificate does/,
  );

  // Tables of version 1 that belong to somebody else are used as they are, until their owner comes.
  await owner.query(`ALTER TABLE sounds DROP level, DROP count, DROP model; UPDATE history_schema SET version = 1;
    REASSIGN OWNED BY guest TO robot; GRANT ALL ON sounds, clips, history_schema TO guest`);
  for (const url of [
    `postgres://guest@127.0.0.1:${server.port}/lab`,
    server.url.replace(/postgres$/, 'lab'),
  ]) {
    const { hear, call, logged, stop } = await startHistory(url);
    await hear('knock', Date.now(), { count: 2 });
    await call('drain');
    expect(logged.some(({ msg }) => msg.includes('as their owner'))).toBe(url.includes('guest'));
    await stop();
  }
  expect((await owner.query('SELECT count FROM sounds ORDER BY id')).rows).toEqual([
    { count: null },
    { count: 2 },
  ]);
}

test('PostgreSQL does the same for many robots, and its outage loses nothing', async (context) => {
  const server = await postgresServer(context);
  // All find an empty database at once.
  const robots = await Promise.all(
    ['a', 'b'].map((robot) => startHistory(server.url, { robot, keep: robot === 'a' ? '2s' : undefined })),
  );
  expect(robots.flatMap(({ logged }) => logged.filter(({ level }) => level > 30))).toEqual([]);
  await storesAndAnswers(server.url);
  await keepsClips(server.url);

  const [a, b] = robots;
  for (const robot of robots) await robot.hear('yesterday', Date.now() - DAY);
  for (const robot of robots) await robot.call('drain');
  await until(async () => (await a.labels({ label: ['yesterday'] })).length === 1);
  expect(await a.labels({ robot: ['b'] })).toEqual(['yesterday']);

  expect(await b.call('summary')).toMatchObject({ robots: ['b', 'nao'], distantRobots: ['nao'] });
  await namesLocks(server, b);
  await connectsAsLibpq(server);

  await server.kill();
  const late = await startHistory(server.url, { robot: 'late' });
  for (let i = 0; i < 1500; i++) await b.hear('meanwhile');
  await late.hear('meanwhile');
  await until(() => b.call('summary').then(({ problem, waiting }) => problem && waiting === 1500));
  await server.restart();
  for (const robot of [b, late]) await robot.call('drain');
  expect((await b.ask('counts', { label: ['meanwhile'] })).counts[0].count).toBe(1501);

  const admin = new Database(parseLocation(server.url), 'command');
  await admin.query("ALTER TABLE sounds ADD CHECK (label <> 'refused')");
  await admin.close();
  for (const label of ['before', 'refused', 'after']) await b.hear(label);
  await b.call('drain');
  expect(await b.labels({ robot: ['b'], limit: 2 })).toEqual(['after', 'before']);

  await expect(startHistory(server.url.replace('sesame', 'barley'))).rejects.toThrow(
    /^(?!.*barley).*Check the user and the password/,
  );
  expect(JSON.stringify([b.logged, late.logged, await b.call('summary')])).not.toContain(
    PASSWORD.slice(5, 11),
  );
  expect(b.logged.some(({ code }) => code === 'DATABASE_FAILED')).toBe(true);
});
