import { expect, onTestFinished, test, vi } from 'vitest';
import detector from '../../components/detector.js';
import locator from '../../components/locator.js';
import recognizer from '../../components/recognizer.js';
import { now } from '../../src/event/clock.js';
import { testComponent } from '../../src/hearing/testing.js';
import { blockOf, RATE } from '../audio/intake/support.js';
import { noise } from '../audio/signals.js';
import { chunksOf, quickModel, SCOPES, saved, sceneOf } from '../components/support.js';

const room = (seed = 1, rms = 0.003, seconds = 4) => noise(RATE, seconds, rms, seed);
const zeros = (seconds = 4) => new Float32Array(seconds * RATE);

/** `hear` goes on with one stream, which never ends, and gives the problem after it. */
async function listener(component = detector, options = {}) {
  const tested = await testComponent(component, options);
  onTestFinished(() => tested.stop());
  const problem = async () => (await tested.call('health')).problem;
  let time = now();
  async function hear(channels, { shift = 0, speed = 1, branch = 'hall/' } = {}) {
    time += shift * 1e6;
    for (const [chunk] of chunksOf(blockOf(channels), { frames: RATE / 4 })) {
      await tested.send(chunk, { createTime: time, branch });
      time += 250_000 / speed;
    }
    return problem();
  }
  return { ...tested, problem, hear, play: tested.hear };
}

test.for([
  ['muted', () => [zeros(8), zeros(8)], /hall\/: The audio is silent.*Unmute/],
  ['a dead channel', () => [room(), zeros()], /Channel 1 is dead.*--use-channels 0/],
  ['a noisy channel', () => [room(1, 0.2), room(2)], /Channel 0 is full of loud noise.*--use-channels 1/],
])('%s is a problem until it is mended, and a quiet room is none', async ([, broken, cause]) => {
  const { hear } = await listener();
  expect(await hear([room(1, 1e-4), room(2, 1e-4)])).toBe('');
  expect(await hear(broken())).toMatch(cause);
  expect(await hear([room(1), room(2)])).toBe('');
});

test('copies of one channel are a problem only for an array', async () => {
  const [plain, array] = [await listener(), await listener(locator, { array: 'respeaker-4mic' })];
  const channels = [room(1), room(2), room(3), room(1)];
  expect(await plain.hear(channels)).toBe('');
  expect(await array.hear(channels)).toMatch(/Channels 0, 3 are identical copies/);
  expect(await array.hear([1, 2, 3, 4].map((seed) => room(seed)))).toBe('');
});

test("an array's spare channels may be silent, but not its microphones", async () => {
  const { hear } = await listener(locator, { array: 'respeaker-6mic' });
  const live = [1, 2, 3, 4, 5, 6].map((seed) => room(seed, 0.003, 2));
  const spare = [zeros(2), zeros(2)];
  expect(await hear([...live, ...spare])).toBe('');
  expect(await hear([...live.slice(3), ...spare, ...live.slice(0, 3)])).toMatch(
    /shifted.*--use-channels 5-7,0-2/,
  );
});

test('a rate that disagrees with the capture times is a problem', async () => {
  const { hear } = await listener();
  expect(await hear([room(1, 0.003, 8)], { speed: 2 })).toMatch(/about 32000 Hz, but is said to be 16000 Hz/);
  expect(await hear([room(1, 0.003, 12)])).toBe('');
});

test('a clock that is days off is a problem until it is set, but a player that hurries is none', async () => {
  const { hear } = await listener();
  expect(await hear([room()], { shift: -3 * 86_400 })).toMatch(/3 days behind this machine's clock.*NTP/);
  expect(await hear([room()], { shift: 3 * 86_400 })).toBe('');
  const player = await listener();
  for (const [chunk, createTime] of chunksOf(blockOf([room(1, 0.003, 70)]), {
    frames: 5 * RATE,
    start: now(),
  }))
    await player.send(chunk, { createTime });
  expect(await player.problem()).toBe('');
});

test('a cut is a problem for a while, and makes no sound', async () => {
  const { hear, events } = await listener();
  expect(await hear([room(1, 0.003, 8).fill(0, 3 * RATE, 4 * RATE)])).toMatch(/cut out to silence once/);
  expect(events).toEqual([]);
});

test('audio that never comes or stops is a problem, unless its stream has ended while others go on', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const [never, stopped, ended] = [await listener(), await listener(), await listener()];
  const patient = await listener(detector, { occasional: true });
  await stopped.hear([room(1, 0.003, 0.5)], { branch: 'door/' });
  await ended.play({ samples: room(1, 0.003, 0.5), rate: RATE }, { branch: 'door/' });
  for (let seconds = 0; seconds < 6; seconds++) {
    expect(await stopped.problem()).toBe('');
    for (const one of [stopped, ended]) await one.hear([room(1, 0.003, 1)]);
    await vi.advanceTimersByTimeAsync(1000);
  }
  expect(await stopped.problem()).toMatch(/door\/: The audio has stopped/);
  expect([await ended.problem(), await patient.problem()]).toEqual(['', '']);
  expect(await never.problem()).toMatch(`No audio arrives on ${SCOPES.audio}`);
  expect(await never.hear([room()])).toBe('');
});

test('a pause without a limit is a problem, and a brief one is not', async () => {
  const { call, problem } = await listener();
  await call('pause', 5);
  expect(await problem()).toBe('');
  await call('pause');
  expect(await problem()).toMatch(/paused.*\/detector\/control\/resume\(\)/);
  await call('resume');
  expect(await problem()).toBe('');
});

test('the audio that came and its level are measured by scope', async () => {
  const { hear, call } = await listener();
  await hear([room(1, 0.01)]);
  const scope = `${SCOPES.audio}hall/`;
  expect((await call('health')).measures).toEqual(
    expect.arrayContaining([
      { name: 'audio_received_seconds_total', scope, value: 4 },
      { name: 'audio_lost_seconds_total', scope, value: 0 },
      { name: 'audio_level_dbfs', scope, value: expect.closeTo(-40, 0) },
    ]),
  );
});

test("mono audio, such as a browser's, is heard without a direction by a recognizer that has an array", async () => {
  const model = await saved(await quickModel());
  for (const options of [{ array: 'respeaker-usb' }, { useChannels: '1-4' }]) {
    const { play, events, logged } = await listener(recognizer, { model, ...options });
    await play(sceneOf('knock'));
    expect(events.map(({ data }) => [data.name, data.direction])).toEqual([['knock', null]]);
    expect(logged.filter(({ level }) => level >= 40).map(({ code }) => code)).toEqual(['MONO_AUDIO']);
  }
});
