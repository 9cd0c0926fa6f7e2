import { join } from 'node:path';
import { expect, test } from 'vitest';
import historyComponent from '../../components/history.js';
import { testComponent } from '../../src/component-api.js';
import { Health } from '../../src/payload/generated/messages.js';
import { EPOCH, encode, saved, sender, senderId, soundEvent } from '../recording/support.js';
import { scratchFolder } from '../support/folders.js';
import { jsonLines, rsb } from '../support/processes.js';
import { startWebhook } from './support.js';

async function rulesFolder() {
  const { url, requests } = await startWebhook();
  const text = `rules:
  - { name: fire, when: { sound: alarm, for: 5s }, do: { post: ${url} } }
  - { name: visitor, when: { sound: knock, count: 3, within: 10s } }
  - { name: quiet, when: { absent: any, for: 1m } }
  - { name: deaf, when: { unwell: microphone } }
`;
  return { requests, cwd: scratchFolder({ 'rules.yaml': text }) };
}

test('on a recording, rules fire at their own moments, know when the robot was deaf, and do nothing', async () => {
  const { cwd, requests } = await rulesFolder();
  const [onsets, finals, health] = [
    'nao/audition/onset',
    'nao/audition/soundevent',
    'rsb/health/microphone',
  ].map((scope, index) => sender(index + 1, `/${scope}/`));
  const microphone = (at, ok) =>
    health(at, Health, { name: 'microphone', ok, state: ok ? 'well' : 'unwell', hearing: 'feeds' });
  const early = { senderId: senderId(1), sequenceNumber: 0 };
  const recording = encode([
    microphone(0, true),
    soundEvent(onsets, 10_000, { name: 'alarm' }),
    soundEvent(finals, 30_000, { name: 'alarm', duration: 20 }, { captured: 10_000, causes: [early] }),
    microphone(60_000, false),
    microphone(300_000, true),
    soundEvent(finals, 400_000, { name: 'dog', duration: 1 }),
  ]);
  const { code, stdout, stderr } = await rsb(
    ['rules', 'rules.yaml', '--recording', saved(recording), '--json'],
    { cwd },
  );
  expect(jsonLines(stdout).map(({ rule, position }) => [rule, position])).toEqual([
    ['fire', 15],
    ['deaf', 65],
    ['quiet', 350],
  ]);
  expect(stderr).toMatch('"visitor" would have fired 0 time(s). Its sound never occurs.');
  expect([code, requests]).toEqual([0, []]);
});

test('on a history, rules fire by the stored times, lengths and strokes', async () => {
  const { cwd } = await rulesFolder();
  const history = await testComponent(historyComponent, { database: join(cwd, 'sounds.db') });
  await history.send({ name: 'alarm', duration: 20 }, { createTime: EPOCH });
  await history.send({ name: 'knock', duration: 1, count: 3 }, { createTime: EPOCH + 100e6 });
  await history.stop();
  const { stdout, stderr } = await rsb(['rules', 'rules.yaml', '--database', 'sounds.db'], {
    cwd,
    env: { TZ: 'UTC' },
  });
  expect(stdout.split('\n')).toEqual([
    '2020-09-13T12:26:45.000+00:00\tfire\talarm for 5 s',
    '2020-09-13T12:28:10.000+00:00\tquiet\tno sound for 1 min',
    '2020-09-13T12:28:21.000+00:00\tvisitor\tknock 3 times in 0.67 s',
    '',
  ]);
  expect(stderr).toMatch(/"quiet" .* may have been deaf/);
});
