import { expect, onTestFinished, test, vi } from 'vitest';
import { terminate } from '../../src/launch/termination.js';

/** A host that takes 5 s to deliver a signal, to a process that ends 500 ms after `fatal` has reached it. */
function slowHost(fatal) {
  const signals = [];
  let end = Number.POSITIVE_INFINITY;
  return {
    signals,
    pollInterval: 100,
    async signal(_component, signal) {
      if (signal) {
        vi.advanceTimersByTime(5000);
        signals.push(signal);
        if (signal === fatal) end = performance.now() + 500;
      } else vi.advanceTimersByTime(250);
      return performance.now() < end ? 1 : 0;
    },
    async forget() {},
  };
}

test.each([
  ['SIGINT', ['SIGINT']],
  ['SIGTERM', ['SIGINT', 'SIGTERM']],
])('the time that a slow host takes to deliver %s is not taken from the component', async (fatal, sent) => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const host = slowHost(fatal);
  await terminate(host, { grace: 1000 }, { running: true, hurry: new AbortController().signal });
  expect(host.signals).toEqual(sent);
});
