import { expect, test } from 'vitest';
import { chunkToBlock } from '../../src/audio/chunk.js';
import { SoundChunk } from '../../src/index.js';
import { Replay } from '../../src/recording/replay.js';
import { StreamSegmenter } from '../../src/sound/find/stream-segmenter.js';
import { collect, openBus } from '../support/buses.js';
import { virtualTimer } from '../support/timer.js';
import { until } from '../support/waiting.js';
import { assortedEvents, audioEvents, plain, recordingOf, scene, sender, soundEvent } from './support.js';

/** A replay on a virtual clock. `sent` has each frame and the time `at` which it went out. */
async function replayOf(events, { onSent, ...options } = {}) {
  const bus = await openBus('inprocess:', { config: { 'introspection.enabled': false } });
  const timer = virtualTimer({ lateness: 2 });
  const replay = await Replay.open(await recordingOf(events), bus, { timer, ...options });
  const sent = [];
  const publish = bus.router.publish.bind(bus.router);
  bus.router.publish = (frame, source) => {
    sent.push({ ...frame, frame, at: timer.time });
    publish(frame, source);
    onSent?.(sent.length, replay.playback);
  };
  const run = async () => {
    replay.playback.play();
    await replay.playback.finished();
    await replay.close();
    return sent;
  };
  return { bus, replay, run, timer };
}

const replayed = async (events, options) => (await replayOf(events, options)).run();

const ticks = (times, scope = '/tick/', number = 1) => {
  const send = sender(number, scope);
  return times.map((time) => send(time, 'double', time));
};

test.each([86_400_000, -86_400_000])(
  'audio whose clock was set by %d ms is replayed in the present',
  async (step) => {
    const send = sender(1, '/nao/audio/all/');
    const stepped = (at, type, value) => send(at, type, value, { captured: at < 500 ? at : at + step });
    const audio = audioEvents(stepped, scene(1, []));
    const details = { captured: 600 + step, causes: [audio[30].frame] };
    const sent = await replayed([...audio, soundEvent(sender(2, '/sound/'), 990, { name: 'a' }, details)]);
    expect(sent.map(({ createTime }) => (createTime - sent[0].createTime) / 1000)).toEqual([
      ...audio.map((_, index) => 20 * index),
      600,
    ]);
  },
);

test.each([0.5, 1, 2])('at rate %d the first gaps match the recording, and nothing drifts', async (rate) => {
  const times = Array.from({ length: 100 }, (_, index) => index * 40 + (index % 3) * 10);
  const sent = await replayed(ticks(times), { rate });
  expect(sent.map(({ at }) => at)).toEqual(times.map((time) => time && time / rate + 2));
});

test.each([
  [{ from: 0, to: 0 }, []],
  [{ from: 0.1, to: 0.1 }, []],
  [{ from: 0.1, to: 0.1, loop: true }, []],
  [{ from: 0.2, to: 0.1 }, []],
  [{ from: 0.11, to: 0.19, loop: true }, []],
  [{ from: 5, loop: true }, []],
  [{ from: 0.1, to: 0.3 }, [1, 2]],
  [{ from: 0.3, to: 99 }, [3]],
])('the window %o plays %o', async (window, expected) => {
  const sent = await replayed(ticks([0, 100, 200, 300]), window);
  expect(sent.map(({ sequenceNumber }) => sequenceNumber)).toEqual(expected);
});

test('scopes select, and calls and introspection are sent only when asked for', async () => {
  const send = sender(9, '/robot/control/drive/');
  const events = [
    ...['/a/', '/a/b/', '/ab/', '/__rsb/introspection/hosts/'].flatMap((scope, index) =>
      ticks([index], scope, index),
    ),
    send(4, 'void', undefined, { method: 'REQUEST' }),
    send(5, 'void', undefined, { method: 'REPLY' }),
  ];
  const scopes = async (options) =>
    (await replayed(events, options)).map(({ scope, method }) => method ?? scope);
  expect(await scopes({})).toEqual(['/a/', '/a/b/', '/ab/']);
  expect(await scopes({ scopes: ['/a/', '/robot/'], exclude: ['/a/b/'] })).toEqual(['/a/']);
  expect(await scopes({ calls: true, scopes: ['/robot/'] })).toEqual(['REQUEST', 'REPLY']);
  expect(await scopes({ introspection: true, exclude: ['/a/'] })).toEqual([
    '/ab/',
    '/__rsb/introspection/hosts/',
  ]);
});

test('only the times change, and with keepTimes not even those', async () => {
  const events = assortedEvents();
  const timeless = ({ frame }) => ({ ...plain({ frame }), createTime: 0, sendTime: 0 });
  const moved = await replayed(events, { calls: true });
  expect(moved.map(timeless)).toEqual(events.map(timeless));
  expect(new Set(moved.map(({ createTime }, index) => createTime - events[index].frame.createTime))).toEqual(
    new Set([1e14]),
  );
  const kept = await replayed(events, { calls: true, keepTimes: true });
  expect(kept.map(({ frame }) => plain({ frame }))).toEqual(events.map(({ frame }) => plain({ frame })));
});

test('events that came over a bridge reach a listener in every lap, and may cross it again', async () => {
  const send = sender(1, '/a/');
  const events = [0, 10].map((at) =>
    send(at, 'double', at, { userInfos: { 'rsb:bridges': 'b1', kept: 'yes' } }),
  );
  const { bus, run } = await replayOf(events, {
    loop: true,
    onSent: (count, playback) => count === 6 && playback.close(),
  });
  const heard = await collect(bus, '/a');
  await run();
  await until(() => heard.length === 6);
  expect([heard[5].userInfos, bus.errors]).toEqual([{ kept: 'yes' }, []]);
});

/** What a detector makes of the audio: onsets in samples from the first chunk, and gaps. */
function detect(sent, scope) {
  const gaps = [];
  const segmenter = new StreamSegmenter({ onGap: (gap) => gaps.push(gap) });
  const audio = sent.filter((event) => event.scope === scope);
  const origin = audio[0].createTime;
  const onsets = audio.flatMap(({ bytes, payloadStart, payloadEnd, createTime }) =>
    segmenter.push(chunkToBlock(SoundChunk.decode(bytes.subarray(payloadStart, payloadEnd))), {
      time: (createTime - origin) / 1e6,
    }),
  );
  return { onsets: onsets.map(({ onset }) => Math.round(onset * 16_000)), gaps };
}

test.each([
  [1, 1],
  [0.5, 1],
  [20, 1],
  [1, 10],
])(
  'looped at rate %d, audio recorded at rate %d gives a detector the same sample in each lap',
  async (rate, speed) => {
    const robots = [0, 1].map((robot) =>
      audioEvents(sender(robot, `/audio/${robot}/`), scene(2 + robot / 10, [1], robot + 1), {
        start: 33 * robot,
        size: 1600,
        speed,
      }),
    );
    const named = soundEvent(
      sender(5, '/heard/'),
      1500 / speed,
      { name: 'a' },
      { captured: 1000, causes: [robots[0][10].frame] },
    );
    const onSent = (count, playback) => count === 3 * 42 && playback.close();
    const sent = await replayed([...robots.flat(), named], { rate, loop: true, onSent });
    for (const [robot, lap] of [32_000, 33_600].entries()) {
      const { onsets, gaps } = detect(sent, `/audio/${robot}/`);
      expect(Math.abs(onsets[0] - 16_000)).toBeLessThan(200);
      expect([onsets.map((onset) => onset - onsets[0]), gaps]).toEqual([[0, lap, 2 * lap], []]);
    }
    const heard = sent.filter(({ scope }) => scope === '/heard/');
    expect(heard.map(({ createTime }) => createTime - sent[0].createTime)).toEqual([1e6, 3e6, 5e6]);
  },
);

test('a loop of audio keeps pace with the wall clock', async () => {
  const events = audioEvents(sender(1, '/audio/'), scene(0.5, []), { size: 1600 });
  const sent = await replayed(events, {
    loop: true,
    onSent: (count, playback) => count === 101 && playback.close(),
  });
  expect([sent[100].at, sent[100].createTime - sent[0].createTime]).toEqual([10_002, 10e6]);
});

test('seeks go to the right event, and capture times go on without a seam', async () => {
  const events = audioEvents(sender(1, '/audio/'), scene(4, []));
  const onSent = (count, playback) =>
    ({ 2: () => playback.seek(3010), 4: () => playback.seek(1000), 6: () => playback.close() })[count]?.();
  const sent = await replayed(events, { onSent });
  expect(sent.map(({ sequenceNumber }) => sequenceNumber)).toEqual([0, 1, 151, 152, 50, 51]);
  expect(sent.map(({ createTime }) => (createTime - sent[0].createTime) / 20_000)).toEqual([
    0, 1, 2, 3, 4, 5,
  ]);
});

test('a SoundEvent stays at its sound when a long pause falls between them', async () => {
  const audio = audioEvents(sender(1, '/audio/'), scene(0.1, []));
  const named = soundEvent(
    sender(2, '/heard/'),
    90,
    { name: 'a' },
    { captured: 20, causes: [audio[1].frame] },
  );
  const onSent = (count, playback) => {
    if (count !== 3) return;
    playback.pause();
    timer.time += 5000;
    playback.play();
  };
  const { run, timer } = await replayOf([...audio, named], { onSent });
  const sent = await run();
  const times = sent.map(({ createTime }) => (createTime - sent[0].createTime) / 1000);
  // The timer is 2 ms late both before and after the pause.
  expect(times).toEqual([0, 20, 40, 5064, 5084, 20]);
});
