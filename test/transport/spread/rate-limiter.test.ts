import { expect, onTestFinished, test, vi } from 'vitest';
import { RateLimiter } from '../../../src/transport/spread/rate-limiter.js';

function paced(rate, count) {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const written = [];
  const source = {
    held: 0,
    hold(bytes) {
      this.held += bytes;
    },
    release(bytes) {
      this.held -= bytes;
    },
  };
  const limiter = new RateLimiter(rate, ([index]) => written.push(index));
  vi.advanceTimersByTime(60_000);
  for (let index = 0; index < count; index++) limiter.add([index], source);
  return { limiter, written, source };
}

test('after a burst, messages go in order at the rate, while their source waits', () => {
  const { limiter, written, source } = paced(1000, 1000);
  const onEmpty = vi.fn();
  limiter.whenEmpty(onEmpty);
  expect([written.length, source.held]).toEqual([250, 750]);
  vi.advanceTimersByTime(500);
  expect([written.length, source.held, onEmpty.mock.calls.length]).toEqual([750, 250, 0]);
  vi.advanceTimersByTime(250);
  expect(written).toEqual([...Array(1000).keys()]);
  expect([source.held, onEmpty.mock.calls.length, vi.getTimerCount()]).toEqual([0, 1, 0]);
});

test('a rate of 0 holds nothing back', () => {
  expect(paced(0, 1000).written).toHaveLength(1000);
});

test('stopping frees the source', () => {
  const { limiter, source } = paced(1000, 1000);
  limiter.stop();
  expect([source.held, vi.getTimerCount()]).toEqual([0, 0]);
});
