import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Bus } from '../../src/bus/bus.js';
import { EventFeed } from '../../src/console/event-feed.js';
import { Gateway } from '../../src/console/gateway.js';
import { Lease } from '../../src/console/lease.js';
import { scopeTree, treeRows } from '../../src/console/page/bus/tree.js';
import { SoundLog } from '../../src/console/page/hearing/sound-log.js';
import { LOWEST_HZ, ROWS, Spectrum } from '../../src/console/page/hearing/spectrum.js';
import { readLogLine } from '../../src/console/page/system/log-line.js';
import { MAX_SCOPES, TrafficMeter } from '../../src/console/traffic.js';
import { SoundEvent } from '../../src/index.js';
import { erbNumber } from '../../src/sound/features/auditory/erb.js';
import { Hub, joinHub } from '../../src/transport/hub.js';
import { tone } from './support.js';

function fakeTime() {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
}

test('the meter gives rates over its window, forgets silent scopes, and stops when nobody asks', () => {
  fakeTime();
  const hub = new Hub();
  const lease = new Lease(() => new TrafficMeter(hub));
  const send = (scope) => hub.route({ scope, wireSchema: 'bytes', payloadStart: 10, payloadEnd: 110 });
  const pass = (tenths, each = () => {}) => {
    for (let count = 0; count < tenths; count++) {
      lease.use();
      vi.advanceTimersByTime(50);
      each();
      vi.advanceTimersByTime(50);
    }
  };
  pass(83, () => send('/a/'));
  expect(lease.use().report()).toEqual([{ scope: '/a/', wireSchema: 'bytes', rate: 10, byteRate: 1000 }]);
  pass(620);
  expect(lease.use().report()).toEqual([]);
  for (let index = 0; index <= MAX_SCOPES; index++) send(`/many/${index}/`);
  expect(lease.use().report()).toHaveLength(MAX_SCOPES);
  vi.advanceTimersByTime(5000);
  expect(hub.match('/a/')).toEqual([]);
});

test("a page that has not yet named its scopes gets the console's answers, and nothing of the bus", () => {
  const bus = new Hub();
  const gateway = new Gateway(bus);
  const scopes = [];
  const page = { send: ({ scope }) => scopes.push(scope) };
  const publish = () => ['/camera/', '/__rsb/console/overview/'].map((scope) => gateway.route({ scope }, {}));
  gateway.add('/', page);
  publish();
  gateway.delete('/', page);
  publish();
  expect(scopes).toEqual(['/__rsb/console/overview/']);
  expect(bus.match('/camera/')).toEqual([]);
});

test('a batch holds the newest 25 events within 1 MiB, but at least one, and counts the rest', async () => {
  const hub = new Hub();
  const bus = await Bus.open({ transports: [async (host) => joinHub(hub, host, 'inprocess:')] });
  onTestFinished(() => bus.close());
  const feed = new EventFeed(hub, bus.router, '/a/');
  const informer = await bus.informer('/a/b');
  const batchOf = async (values) => {
    for (const value of values) await informer.publish(value);
    const { events, skipped } = await feed.take({ find: async () => undefined });
    return [events.length, skipped, events.at(-1).lines[0]];
  };
  expect(await batchOf(Array.from({ length: 1000 }, (_, index) => BigInt(index)))).toEqual([25, 975, '999']);
  expect(await batchOf([true, new Uint8Array(2 ** 21)])).toEqual([
    1,
    1,
    expect.stringMatching(/^bytes:0{64}… /),
  ]);
});

test('a feed has a retained event once, however many watchers ask for it', async () => {
  const hub = new Hub();
  const bus = await Bus.open({ transports: [async (host) => joinHub(hub, host, 'inprocess:')] });
  onTestFinished(() => bus.close());
  await (await bus.informer('/a/', { retain: true })).publish('kept');
  const feed = new EventFeed(hub, bus.router, '/a/');
  for (const _ of ['second', 'third']) await (await bus.reader('/a/', { retained: true })).read();
  expect((await feed.take({ find: async () => undefined })).events).toMatchObject([{ retained: true }]);
});

test('the tree sums traffic upward, closes branches of methods, and opens what a filter finds', () => {
  const traffic = ['/a/x/', '/a/y/'].map((scope) => ({ scope, wireSchema: 'bool', rate: 2, byteRate: 6 }));
  const root = scopeTree({ traffic, members: [{ kind: 'local-method', scope: '/b/go/', type: '' }] });
  const shown = (filter) => treeRows(root, new Map(), filter).map(({ node }) => `${node.scope} ${node.rate}`);
  expect(shown('')).toEqual(['/ 4', '/a/ 4', '/a/x/ 2', '/a/y/ 2', '/b/ 0']);
  expect(shown('go')).toEqual(['/ 4', '/b/ 0', '/b/go/ 0']);
});

test('the log of sounds keeps the newest hundred, and 32 MiB of their audio', () => {
  const log = new SoundLog();
  for (let index = 0; index < 150; index++) {
    log.addSegment({ eventId: `segment ${index}`, data: { data: new Uint8Array(2 ** 20) } });
    const causes = [{ eventId: `segment ${index}` }];
    log.add({ eventId: `sound ${index}`, causes, data: SoundEvent.create({ name: 'tap' }) }, '/', false);
  }
  expect(log.sounds).toHaveLength(100);
  expect(log.sounds.filter((sound) => log.audioOf(sound))).toEqual(log.sounds.slice(0, 32));
});

test('a tone lies in its row of the spectrogram at its level, however the stream is cut', () => {
  const { samples, rate } = tone(1000, 0.2);
  const columnsOf = (size) => {
    const [spectrum, columns] = [new Spectrum(rate), []];
    for (let start = 0; start < samples.length; start += size)
      spectrum.push(samples.subarray(start, start + size), (levels) => columns.push([...levels]));
    return columns;
  };
  const [column] = columnsOf(3200);
  const share = (erbNumber(1000) - erbNumber(LOWEST_HZ)) / (erbNumber(8000) - erbNumber(LOWEST_HZ));
  expect(column.indexOf(Math.max(...column))).toBe(Math.floor(share * ROWS));
  expect(Math.max(...column)).toBeCloseTo(-6, 0);
  expect(columnsOf(77)).toEqual(columnsOf(3200));
});

test("pino's lines are read, and no line brings a control character into the log", () => {
  expect(readLogLine('{"level":40,"time":0,"msg":"a gap"}')).toMatchObject({ level: 'warn', text: 'a gap' });
  expect(readLogLine('\x1b[31mred\x1b[0m').text).toBe('red');
  const record = fc.record({
    level: fc.constantFrom(30, 'info', 7),
    time: fc.jsonValue(),
    msg: fc.jsonValue(),
  });
  const line = fc.oneof(
    fc.string({ unit: 'binary' }),
    record.map((value) => JSON.stringify(value)),
  );
  fc.assert(fc.property(line, (text) => !/[^\t\P{Cc}]/u.test(readLogLine(text).text)));
});

/** `begin` and `end` tell a log of a sound as a room recognizer would. Times are seconds. */
function roomLog() {
  const log = new SoundLog();
  const tell = (eventId, onset, fields, causes, early) =>
    log.add({ eventId, createTime: 1e6 * onset, causes, data: SoundEvent.create(fields) }, '/', false, early);
  return {
    log,
    begin: (name, onset) => tell(`early ${onset}`, onset, { name }, [], true),
    end: (name, onset, duration) =>
      tell(`late ${onset}`, onset, { name, duration }, [{ eventId: `early ${onset}` }]),
    shown: () => log.sounds.map(({ name, state, lane }) => `${name} ${state} ${lane}`),
  };
}

test('overlapping sounds get lanes, and each is counted once, in whichever order its two events come', () => {
  const { begin, end, shown } = roomLog();
  begin('alarm', 0);
  const knock = begin('knock', 2);
  expect(shown()).toEqual(['knock sounding 1', 'alarm sounding 0']);
  expect(end('unknown', 2, 0.3)).toBe(knock);
  expect(knock).toMatchObject({ id: 'late 2', earlyName: 'knock', duration: 0.3 });
  end('clap', 2.5, 0.2);
  begin('clap', 2.5);
  begin('cough', 5);
  end('alarm', 0, 60);
  expect(shown()).toEqual(['cough sounding 1', 'clap ended 2', 'unknown ended 1', 'alarm ended 0']);
});

test('a lasting sound outlives a hundred short ones, and one that is given up can still end', () => {
  const { log, begin, end, shown } = roomLog();
  begin('alarm', 0);
  for (let onset = 1; onset <= 150; onset++) end('tap', 2 * onset, 0.1);
  expect([log.sounds.length, shown().at(-1)]).toEqual([100, 'alarm sounding 0']);
  expect([log.giveUp(() => true), log.giveUp(() => true)]).toEqual([true, false]);
  end('alarm', 0, 400);
  expect([log.sounds.length, shown().at(-1)]).toEqual([100, 'alarm ended 0']);
  for (let onset = 500; onset < 700; onset++) begin('bell', onset);
  expect(log.sounds).toHaveLength(100);
});
