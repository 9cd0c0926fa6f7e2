import { expect, test } from 'vitest';
import { PrefixGuard } from '../../src/transport/stream/prefix-guard.js';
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
      state.unread += bytes.length;
      state.mostUnread = Math.max(state.mostUnread, state.unread);
      written();
    },
    end() {
      state.ended = true;
    },
    async unreadBytes() {
      state.looks++;
      return onThisHost ? state.unread : undefined;
    },
  };
  return Object.assign(state, { guard: new PrefixGuard(channel, () => {}) });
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

test('large frames, peers on other hosts and rsb-node peers are not held back', async () => {
  const [bulk, remote, native] = [peer(), peer({ onThisHost: false }), peer()];
  bulk.guard.write(frames(100, 4096), () => {});
  for (const { guard } of [remote, native]) guard.write(frames(1000, 100), () => {});
  native.guard.stop();
  expect([bulk.unread, native.unread]).toEqual([409_600, 100_000]);
  await until(() => remote.unread === 100_000);
});
