import { expect, test } from 'vitest';
import { AudioSources } from '../../components/hearing/audio-sources.js';
import { RecentSounds } from '../../components/hearing/recent-sounds.js';
import { addressOf } from '../../components/runtime/addresses.js';
import { EventId } from '../../src/event/event-id.js';
import { SoundChunk } from '../../src/index.js';
import { FixedWindows } from '../../src/sound/detect/fixed-windows.js';

const data = SoundChunk.encode({ data: new Uint8Array(200), sampleCount: 100, rate: 1000 });

function twoAtMost() {
  const sources = new AudioSources({
    maxSources: 2,
    idleTimeout: 1000,
    segmenter: (rate) => new FixedWindows(rate, { length: 0.15 }),
    missing: () => 0,
    onGap: () => {},
    onChange: () => {},
  });
  const push = (senderId) =>
    sources.push({ data, senderId, scope: '/a/', sequenceNumber: 0, createTime: 0, userInfos: {} }, '');
  return { sources, push };
}

test('a stream beyond the limit is refused while the others are live, and takes the place of a silent one', () => {
  const { sources, push } = twoAtMost();
  push('a');
  push('b');
  expect(() => push('c')).toThrow(/2 other streams are live.*--max-sources/);
  sources.wait(1200);
  push('c');
  expect(sources.size).toBe(2);
});

test('a silent stream is closed after the timeout and two chunks, and forgotten a minute later', () => {
  const { sources, push } = twoAtMost();
  push('a');
  expect(sources.wait(1199)).toHaveLength(0);
  expect(sources.wait(1)).toHaveLength(1);
  sources.wait(60_000);
  expect(sources.size).toBe(1);
  sources.wait(1);
  expect(sources.size).toBe(0);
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
