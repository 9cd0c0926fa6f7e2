import { expect, test } from 'vitest';
import { keepTrying, stayConnected } from '../src/reconnect.js';

test('an attempt is repeated until it works, and each new reason is told once', async () => {
  const reasons = ['away', 'away', 'refused', 'away'];
  const told = [];
  const attempt = async () => {
    if (reasons.length > 0) throw new Error(reasons.shift());
    return 'connection';
  };
  const result = await keepTrying(attempt, { pause: 1, onFailure: ({ message }) => told.push(message) });
  expect([result, told]).toEqual(['connection', ['away', 'refused', 'away']]);
});

test('a lost connection is replaced until the signal aborts, even in the middle of a pause', async () => {
  const stop = new AbortController();
  const log = [];
  const connections = [{ closed: Promise.resolve('second') }];
  await stayConnected(
    { closed: Promise.resolve('first') },
    {
      signal: stop.signal,
      pause: 1e6,
      dial: async () => connections.shift() ?? Promise.reject(new Error('away')),
      onLost: (reason) => log.push(reason),
      onBack: () => log.push('back'),
      onFailure: () => setTimeout(() => stop.abort()),
    },
  );
  expect(log).toEqual(['first', 'back', 'second']);
});
