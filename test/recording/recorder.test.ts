import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SoundEvent } from '../../src/index.js';
import { Recorder } from '../../src/recording/recorder.js';
import { UNTHROTTLED } from '../../src/transport/back-pressure.js';
import { serverBus } from '../support/buses.js';
import { until } from '../support/waiting.js';
import { readAll, saved, sender } from './support.js';

/** A recorder whose output can be blocked. */
async function recorderOn(buses, options = {}) {
  const disk = {
    parts: [],
    blocked: undefined,
    warnings: [],
    read: () => readAll(saved(Buffer.concat(disk.parts))),
  };
  const write = async (bytes) => {
    await disk.blocked;
    disk.parts.push(bytes);
  };
  const warn = (message) => disk.warnings.push(message);
  const recorder = new Recorder({ write, close: async () => {} }, { warn, ...options });
  await recorder.listen(buses);
  return { recorder, disk };
}

function block(disk) {
  let release = () => {};
  disk.blocked = new Promise((resolve) => {
    release = resolve;
  });
  return release;
}

test('an event is written within half a second, with nothing after it to push it out', async () => {
  const bus = await serverBus();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  const { recorder, disk } = await recorderOn([{ bus, scopes: ['/a/'] }]);
  await (await bus.informer('/a')).publish('only');
  await until(() => recorder.recorded === 1);
  vi.advanceTimersByTime(500);
  await setImmediate();
  expect((await disk.read()).events).toHaveLength(1);
  await recorder.close();
});

test('a slow disk holds the publisher back, and nothing is lost', async () => {
  const bus = await serverBus();
  const { recorder, disk } = await recorderOn([{ bus, scopes: ['/big/'] }]);
  const release = block(disk);
  const informer = await bus.informer('/big');
  let accepted = 0;
  const publishing = (async () => {
    for (; accepted < 64; accepted++) {
      await informer.publish(new Uint8Array(2 ** 18));
      await setImmediate();
    }
  })();
  await until(() => accepted >= 16);
  for (let turn = 0; turn < 200; turn++) await setImmediate();
  expect(accepted).toBeLessThan(22);
  release();
  await publishing;
  await recorder.close();
  expect([recorder.recorded, recorder.dropped, disk.warnings]).toEqual([64, 0, []]);
});

test('a source that cannot be slowed is dropped from and counted, so memory stays bounded', async () => {
  const bus = await serverBus();
  const { recorder, disk } = await recorderOn([{ bus, scopes: ['/big/'] }]);
  const release = block(disk);
  const { frame } = sender(1, '/big/')(0, 'bytes', new Uint8Array(2 ** 23));
  for (let count = 0; count < 20; count++) bus.router.receive(frame, UNTHROTTLED);
  release();
  await recorder.close();
  expect([recorder.recorded, recorder.dropped]).toEqual([16, 4]);
  expect(disk.warnings).toEqual([expect.stringMatching(/cannot keep up/)]);
});

test('events keep their order while a type is being loaded, and a missing type is mentioned once', async () => {
  const bus = await serverBus();
  const findType = async (name) => {
    await setImmediate();
    return name === SoundEvent.wireSchema ? SoundEvent : undefined;
  };
  const { recorder, disk } = await recorderOn([{ bus, scopes: ['/a/'] }], { findType });
  const send = sender(1, '/a/');
  const schemas = ['.no.Such', 'bytes', SoundEvent.wireSchema, '.no.Such', 'bytes'];
  for (const wireSchema of schemas)
    bus.router.receive(send(0, { wireSchema }, Uint8Array.of(1)).frame, UNTHROTTLED);
  await recorder.close();
  expect((await disk.read()).events.map(({ wireSchema }) => wireSchema)).toEqual(schemas);
  expect(disk.warnings).toEqual([expect.stringMatching(/^\.no\.Such is recorded without its schema.*-I/)]);
});
