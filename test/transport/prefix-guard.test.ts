import { expect, test } from 'vitest';
import { PrefixGuard } from '../../src/transport/stream/prefix-guard.js';
import { frameBytes, splitFrames } from '../support/frames.js';
import { until } from '../support/waiting.js';

function frames(count, size) {
  const bytes = Buffer.alloc(count * size);
  for (let index = 0; index < count; index++) bytes.writeUInt32LE(size - 4, index * size);
  return bytes;
}

function peer({ onThisHost = true } = {}) {
  const state = { writes: [], unread: 0, mostUnread: 0, looks: 0, ended: false };
  const channel = {
    write(bytes, written) {
      state.writes.push(bytes.length);
      state.last = bytes;
      state.unread += bytes.length;
      state.mostUnread = Math.max(state.mostUnread, state.unread);
      written();
    },
    end() {
      state.ended = true;
    },
    isTcp: true,
    unreadBytes: onThisHost && (async () => ++state.looks && state.unread),
  };
  return Object.assign(state, { guard: new PrefixGuard(channel, 2 ** 20, () => {}) });
}

test('small frames go out whole, as the peer reads, and the end comes after them', async () => {
  const slow = peer();
  let written = 0;
  for (let batch = 0; batch < 3; batch++) slow.guard.write(frames(600, 101), () => written++);
  slow.guard.end();
  await until(() => slow.looks > 2);
  expect([written, slow.ended]).toEqual([0, false]);
  await until(() => {
    slow.unread = 0;
    return slow.ended;
  });
  expect(written).toBe(3);
  expect(slow.writes.reduce((sum, size) => sum + size)).toBe(3 * 600 * 101);
  expect(slow.writes.filter((size) => size % 101 !== 0)).toEqual([]);
  expect(slow.mostUnread).toBeLessThanOrEqual(32 * 1024);
});

test('a large frame goes whole, and the next waits until it is read', async () => {
  const slow = peer();
  slow.guard.write(frames(2, 1e5), () => {});
  await until(() => slow.looks > 2);
  expect(slow.writes).toEqual([1e5]);
  slow.guard.stop();
  expect(slow.writes).toEqual([1e5, 1e5]);
});

test('for a peer on another host a lone event is unchanged, and a flood is rounded to four bytes a frame', () => {
  const remote = peer({ onThisHost: false });
  const texts = Array.from({ length: 40 }, (_, length) => 'x'.repeat(length));
  const all = texts.map((text) => frameBytes({}, text));
  remote.guard.write(all[1], () => {});
  expect(remote.last).toBe(all[1]);
  remote.guard.write(Buffer.concat(all), () => {});
  const arrived = splitFrames([remote.last]);
  expect(arrived.filter(({ start }) => start % 4 !== 0)).toEqual([]);
  expect(
    arrived.map(({ payloadStart, payloadEnd }) => String(remote.last.subarray(payloadStart, payloadEnd))),
  ).toEqual(texts);
});
