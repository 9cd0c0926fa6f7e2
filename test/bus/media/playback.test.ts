import { expect, test } from 'vitest';
import { mediaMethods, publishMediaChanges } from '../../../src/bus/media/controls.js';
import { Playback } from '../../../src/bus/media/playback.js';
import { collect, serverBus } from '../../support/buses.js';
import { virtualTimer } from '../../support/timer.js';
import { until } from '../../support/waiting.js';

/** Items of 100 ms. */
function setUp({ count = 10, loading = 0, timer = virtualTimer({ limit: 0 }), ...options } = {}) {
  const source = {
    length: count * 100,
    async *read(from) {
      timer.time += loading;
      for (let position = from; position < count * 100; position += 100) yield { position, duration: 100 };
    },
  };
  const played = [];
  const changes = [];
  const deliver = ({ position }, cue) => played.push({ position, at: timer.time, ...cue });
  const playback = new Playback(source, { deliver, timer, ...options });
  playback.watch((change) => changes.push(change));
  return { playback, played, changes, timer };
}

const steps = (played, key) => played.slice(1).map((item, index) => item[key] - played[index][key]);

test.each([0.5, 1, 2])('at rate %d neither slow loading nor late timers shift the items', async (rate) => {
  const timer = virtualTimer({ lateness: 3 });
  const { playback, played, changes } = setUp({ count: 200, loading: 700, rate, timer });
  playback.play();
  await playback.finished();
  expect(played.map(({ at }) => at)).toEqual(played.map((_, i) => 700 + (i * 100) / rate + (i && 3)));
  expect(new Set(steps(played, 'time'))).toEqual(new Set([100_000]));
  expect(changes).toEqual(['playing', 'end', 'stopped']);
  expect([played.length, playback.position]).toEqual([200, 0]);
});

test('a pause loses and repeats nothing, and only a long one shows in the capture times', async () => {
  const { playback, played, timer } = setUp();
  playback.play();
  await timer.runTo(250);
  playback.pause();
  await timer.runTo(450);
  expect([playback.position, played.length]).toEqual([250, 3]);
  playback.play();
  await timer.runTo(650);
  playback.pause();
  await timer.runTo(5650);
  playback.play();
  await timer.runTo(9000);
  expect(played.map(({ at }) => at)).toEqual([0, 100, 200, 500, 600, 5700, 5800, 5900, 6000, 6100]);
  expect(steps(played, 'time').map((step) => step / 1e5)).toEqual([1, 1, 1, 1, 53, 1, 1, 1, 1]);
});

test('a new rate and a seek take effect at once, and stop goes back to the start', async () => {
  const { playback, played, timer } = setUp();
  playback.play();
  await timer.runTo(50);
  playback.rate = 10;
  await timer.runTo(60);
  playback.seek(800);
  await timer.runTo(65);
  playback.stop();
  playback.play();
  await timer.runTo(66);
  expect(played.map(({ position, at }) => `${position}@${at}`)).toEqual(['0@0', '100@55', '800@60', '0@65']);
  expect(steps(played, 'time')).toEqual([100_000, 100_000, 100_000]);
});

test('a loop has no seam, and empty media ends even in a loop', async () => {
  const { playback, played, timer } = setUp({ count: 3, loop: true, rate: 2 });
  playback.play();
  await timer.runTo(420);
  expect(new Set(steps(played, 'at'))).toEqual(new Set([50]));
  expect(new Set(steps(played, 'time'))).toEqual(new Set([100_000]));
  expect(played.filter(({ jumped }) => jumped).map(({ at }) => at)).toEqual([0, 150, 300]);
  const empty = setUp({ count: 0, loop: true });
  empty.playback.play();
  await empty.playback.finished();
  expect(empty.changes).toEqual(['playing', 'end', 'stopped']);
});

test('a failure to deliver stops playback and is passed on', async () => {
  const { playback, changes } = setUp({ deliver: () => Promise.reject(new Error('refused')) });
  playback.play();
  await expect(playback.finished()).rejects.toThrow('refused');
  expect(changes).toEqual(['playing', 'stopped']);
});

test('the controls take integers and decimals over RPC, and changes are published', async () => {
  const bus = await serverBus();
  const { playback, timer } = setUp();
  const [states, ends] = [await collect(bus, '/deck/state'), await collect(bus, '/deck/end')];
  await publishMediaChanges(bus, 'deck', playback);
  const late = await bus.reader('/deck/state', { retained: true });
  expect(await late.read()).toMatchObject({ data: 'stopped', retained: true });
  await bus.serve('/deck/control', mediaMethods(playback));
  const deck = await bus.remote('/deck/control');
  expect(await deck.call('length')).toBe(1000n);
  const targets = [300n, 400.2, '+50', '-150', 'end-100', -5, 1e9, 0];
  const reached = [];
  for (const target of targets) reached.push(await deck.call('seek', target));
  expect(reached).toEqual([300n, 400n, 450n, 300n, 900n, 0n, 1000n, 0n]);
  expect([await deck.call('rate', 2n), await deck.call('rate', 0.5), await deck.call('rate')]).toEqual([
    2, 0.5, 0.5,
  ]);
  await expect(deck.call('rate', 0)).rejects.toThrow(/from 0.001/);
  await expect(deck.call('seek')).rejects.toThrow(/milliseconds/);
  expect([await deck.call('play'), await deck.call('state')]).toEqual([true, 'playing']);
  await timer.runTo(500);
  expect(await deck.call('tell')).toBe(250n);
  await timer.runTo(2001);
  await until(() => states.length === 3 && ends.length === 1);
  expect(states.map(({ data }) => data)).toEqual(['paused', 'playing', 'stopped']);
});
