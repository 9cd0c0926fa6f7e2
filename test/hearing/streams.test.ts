import { expect, test } from 'vitest';
import { addressOf } from '../../src/component/addresses.js';
import { EventId } from '../../src/event/event-id.js';
import { RecentSounds } from '../../src/hearing/model/recent-sounds.js';
import { AudioStreams } from '../../src/hearing/streams/audio-streams.js';
import { SoundChunk } from '../../src/index.js';

const data = SoundChunk.encode({ data: new Uint8Array(200), sampleCount: 100, rate: 1000 });

function twoAtMost() {
  const flushed = [];
  const streams = new AudioStreams({
    maxSources: 2,
    idleTimeout: 1,
    follows: [({ sourceId }) => ({ push() {}, flush: () => flushed.push(sourceId) })],
    channelsIn: () => ({ channels: [0] }),
    missing: () => 0,
    onChange() {},
  });
  const push = (senderId) =>
    streams.push(
      { data, senderId, scope: '/a/', sequenceNumber: 0, createTime: 0, userInfos: {} },
      { createTime: 0 },
    );
  return { streams, push, flushed };
}

test('a stream beyond the limit is refused while the others are live, and takes the place of a silent one', async () => {
  const { streams, push } = twoAtMost();
  await push('a');
  await push('b');
  await expect(push('c')).rejects.toThrow(/2 other streams are live.*--max-sources/);
  await streams.wait(1200);
  await push('c');
  expect(streams.size).toBe(2);
});

test('a silent stream is closed after the timeout and two chunks, and forgotten a minute later', async () => {
  const { streams, push, flushed } = twoAtMost();
  await push('a');
  await streams.wait(1199);
  expect(flushed).toEqual([]);
  await streams.wait(1);
  await streams.wait(60_000);
  expect([flushed, streams.size]).toEqual([['a'], 1]);
  await streams.wait(1);
  expect(streams.size).toBe(0);
});

test.for([
  ['500 sounds', 1, 500],
  ['64 MiB', 2 ** 22, 4],
])('recent sounds are kept up to %s', ([, length, kept]) => {
  const recent = new RecentSounds();
  const example = { samples: new Float32Array(length), rate: 8000 };
  const sender = crypto.randomUUID();
  for (let i = 0; i <= kept; i++) recent.add({ example, source: '/a/', events: [new EventId(sender, i)] });
  expect(recent.withId(new EventId(sender, 1).eventId)).toBe(example);
  expect(() => recent.withId(new EventId(sender, 0).eventId)).toThrow(`None of the last ${kept}`);
});

test.for([
  [undefined, undefined, '', '/usual/'],
  ['/own', 'nats://lab', '/own', '/own/'],
  ['/', undefined, '/', '/'],
  ['nats://lab/', undefined, 'nats://lab/', '/usual/'],
  [undefined, 'nats://lab/other', 'nats://lab/other', '/usual/'],
])('the address %s beside %s is on the bus of "%s" at %s', ([given, other, uri, scope]) => {
  expect(addressOf(given, other, '/usual/')).toMatchObject({ uri, scope });
});
