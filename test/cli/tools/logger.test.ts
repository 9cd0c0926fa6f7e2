import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseFilter } from '../../../src/cli/logger/filter.js';
import { formatEvent } from '../../../src/cli/logger/styles.js';
import { BusEvent } from '../../../src/event/event.js';
import { SoundChunk } from '../../../src/index.js';
import { serverBus } from '../../support/buses.js';
import { scratchFolder } from '../../support/folders.js';
import { frameBytes, makeFrame, SENDER } from '../../support/frames.js';
import { needShared } from '../../support/needs.js';
import { jsonLines, startRsb } from '../../support/processes.js';
import { rawClient } from '../../support/raw-peers.js';
import { until } from '../../support/waiting.js';
import { ROBOT_TYPES } from './robot-types.js';

async function startLogger(...args) {
  const bus = await serverBus();
  const logger = startRsb(['logger', ...args], { env: bus.env });
  await logger.printed(/listening on/);
  const inject = async (...frames) => (await rawClient(bus.port)).socket.write(Buffer.concat(frames));
  return { bus, logger, inject };
}

const rawEvent = (header, text) => new BusEvent(makeFrame(header), Buffer.from(text), 0);

test('all captured frames come out of the json style as their own decoders read them', async (context) => {
  const vectors = JSON.parse(readFileSync(needShared(context, 'reference/rsb-wire-vectors.json'), 'utf8'));
  const { logger, inject } = await startLogger('--style', 'json', '--stop-after', '80');
  await inject(...vectors.map(({ hex }) => Buffer.from(hex, 'hex')));
  const { code, stdout } = await logger.exited;
  expect(code).toBe(0);
  expect(jsonLines(stdout)).toEqual(vectors.map((vector) => vector.expect));
});

test('the compact style summarises audio, loads types on demand, shows the rest as bytes and hides introspection', async () => {
  const { bus, logger } = await startLogger('-I', scratchFolder(ROBOT_TYPES), '--stop-after', '4');
  const informer = await bus.informer('/a');
  await informer.publish(SoundChunk.create({ data: new Uint8Array(88_200), sampleCount: 44_100 }));
  await informer.publish(Uint8Array.of(8, 1), { type: '.rst.robot.RobotCollision' });
  await informer.publish(Uint8Array.of(1, 2), { type: '.x.Unknown' });
  await informer.publish(Uint8Array.of(255), { type: { wireSchema: 'double', encode: (bytes) => bytes } });
  const { code, stdout, stderr } = await logger.exited;
  expect(stdout.replace(/^\d\d:\d\d:\d\d\.\d{3} {2}/gm, '').split('\n')).toEqual([
    '/a/  .rst.audition.SoundChunk  audio: 1.000 s, 44100 samples, 44100 Hz, mono, S16LE, 86.1 KiB',
    '/a/  .rst.robot.RobotCollision  kind: ENVIRONMENT',
    '/a/  .x.Unknown  bytes:0102',
    '/a/  double  bytes:ff',
    '',
  ]);
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/\.x\.Unknown is unknown.*Cannot decode an event of \/a\//s),
  ]);
});

test.each(['compact', 'detailed', 'payload', 'json'])(
  'the %s style lets no control character through',
  (style) => {
    const text = 'a\x1b[2J\x9b\n\u202e';
    const event = rawEvent(
      { method: '\x07', wireSchema: '\x1b', userInfos: { [text]: text }, userTimes: { [text]: 1n } },
      text,
    );
    const output = formatEvent(style, event, { wireSchema: 'utf-8-string', data: text });
    expect(output).toContain('a\\u001b[2J\\u009b\\n\\u202e');
    expect(output.replaceAll('\n', '')).toMatch(/^[ -~]+$/);
  },
);

test('filters pick by origin, text and method, and can be negated', () => {
  const passes = (filter, text = 'error 42') => parseFilter(filter)[0](rawEvent({ method: 'REPLY' }, text));
  expect(
    [`origin "${SENDER.toUpperCase()}"`, 'regex "^error \\d+$"', 'method REPLY'].map((f) => passes(f)),
  ).toEqual([true, true, true]);
  expect([passes('regex "^error"', 'no error'), passes('not type "utf-8-string"')]).toEqual([false, false]);
  for (const filter of ['regex "("', 'origin "me"', 'xpath "/"']) expect(() => parseFilter(filter)).toThrow();
});

test('a filter may name its value with a keyword, and refuses other keywords', () => {
  const passes = (filter, text) => parseFilter(filter)[0](rawEvent({ method: 'REPLY' }, text));
  expect(['a foo12', 'foo'].map((text) => passes('regex :regex ".*foo[0-9]+"', text))).toEqual([true, false]);
  expect(passes(`origin :origin "${SENDER}"`, '')).toBe(true);
  expect(passes('not method :method "REPLY"', '')).toBe(false);
  expect(passes('regex ":key value"', 'a :key value')).toBe(true);
  for (const filter of [
    'regex :regex "a" :fallback-policy :match',
    'regex :fallback-policy :match :regex "a"',
  ])
    expect(() => parseFilter(filter)).toThrow(/no option :fallback-policy/);
});

test('overlapping scopes show an event once, filters apply, and a gap is reported', async () => {
  const { logger, inject } = await startLogger(
    '/test/below',
    '/test',
    '-s',
    'payload',
    '-f',
    'regex "^y"',
    '--stop-after',
    '2',
  );
  const frame = (sequenceNumber, text) => frameBytes({ scope: '/test/below/', sequenceNumber }, text);
  await inject(frame(0, 'yes'), frame(1, 'no'), frame(5, 'yet'), frame(6, 'you'));
  expect(await logger.exited).toMatchObject({
    code: 0,
    stdout: 'yes\nyet\n',
    stderr: expect.stringContaining('Lost 3 event(s)'),
  });
});

test('a bus that is named in several ways shows an event once', async () => {
  const { logger, inject } = await startLogger(
    '/a',
    'socket:/a/b',
    'tcp://127.0.0.1/a?server=0',
    '-s',
    'payload',
    '--stop-after',
    '3',
  );
  for (const [sequenceNumber, text] of ['one', 'two', 'three'].entries()) {
    await inject(frameBytes({ scope: '/a/b/', sequenceNumber }, text));
    await until(() => logger.stdout.includes(text));
  }
  expect(await logger.exited).toMatchObject({ code: 0, stdout: 'one\ntwo\nthree\n' });
});

test('the configuration is read once, however many buses there are', async () => {
  const [one, other] = [await serverBus(), await serverBus()];
  const env = { RSB_CONFIG_DEBUG: '1', RSB_CONFIG_FILES: '%pwd' };
  const logger = startRsb(['logger', one.uri, other.uri], { env });
  await logger.printed(/listening on/);
  expect(logger.stderr.match(/configuration file/g)).toHaveLength(1);
});

test('--on-error abort ends the logger at the first fault', async () => {
  const { logger, inject } = await startLogger('--on-error', 'abort');
  await inject(frameBytes({ wireSchema: 'double' }, 'x'));
  expect(await logger.exited).toMatchObject({ code: 1, stderr: expect.stringContaining('Cannot decode') });
});

test('the monitor counts the events of each scope', async () => {
  const { logger, inject } = await startLogger('--style', 'monitor', '--stop-after', '3');
  await inject(
    ...['/b/', '/a/', '/b/'].map((scope, sequenceNumber) => frameBytes({ scope, sequenceNumber }, 'hi')),
  );
  expect((await logger.exited).stdout).toMatch(/\/a\/ +1 .*utf-8-string +"hi"\n\/b\/ +2 .*\n\n$/);
});

test('behind a reader that pauses, the events shown and those reported dropped add up', async () => {
  const { bus, logger } = await startLogger('/a', '-s', 'payload', '--max-queued-events', '10');
  logger.child.stdout.pause();
  const informer = await bus.informer('/a');
  for (let index = 1; index <= 2000; index++) await informer.publish(`${'x'.repeat(1000)} ${index}`);
  await logger.printed(/Dropped/);
  logger.child.stdout.resume();
  await until(() => logger.stdout.endsWith(' 2000\n'));
  const { code, stdout, stderr } = await logger.stop();
  const dropped = Number([...stderr.matchAll(/(\d+) in all/g)].at(-1)[1]);
  expect([code, stdout.split('\n').length - 1 + dropped]).toEqual([0, 2000]);
});

test('a signal ends the logger although its reader has stopped, and so does a closed pipe', async () => {
  const stuck = await startLogger('/a', '-s', 'payload', '--max-queued-events', '1');
  stuck.logger.child.stdout.pause();
  const informer = await stuck.bus.informer('/a');
  for (let index = 0; index < 10; index++) await informer.publish('x'.repeat(1e6));
  await stuck.logger.printed(/Dropped/);
  stuck.logger.child.kill('SIGTERM');
  await until(() => stuck.logger.child.exitCode === 0);

  const { logger, inject } = await startLogger();
  logger.child.stdout.destroy();
  await inject(frameBytes());
  expect(await logger.exited).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^rsb: listening.*\n$/),
  });
});
