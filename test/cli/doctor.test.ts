import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blockToChunk } from '../../src/audio/chunk.js';
import { writeWav } from '../../src/audio/file.js';
import { blockOf, RATE, scaled } from '../audio/intake/support.js';
import { noise } from '../audio/signals.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { freePort } from '../support/ports.js';
import { jsonLines, rsb, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

const ROOM = noise(RATE, 1, 0.01);
const NOTHING = new Float32Array(RATE);

/** The doctor, on a machine whose only program is an arecord that records `channels`, or none without them. */
function doctor(channels, args, env = {}) {
  const arecord = `#!/bin/sh
    PATH=/usr/bin:/bin
    case $1 in
      -l) echo 'card 2: Array [Desk Array], device 0: USB Audio [USB Audio]' ;;
      -L) printf 'null\\n    Nothing\\ndefault\\n    The usual one\\nhw:CARD=Array\\n    Desk Array\\n' ;;
      *) cat card.raw; exec sleep 600 ;;
    esac`;
  const folder = scratchFolder(channels ? { arecord, 'card.raw': blockToChunk(blockOf(channels)).data } : {});
  if (channels) chmodSync(join(folder, 'arecord'), 0o755);
  const format = ['--rate', `${RATE}`, '--channels', `${channels?.length ?? 1}`, '--seconds', '0.5'];
  return startRsb(['doctor', ...format, ...args], { env: { ...env, PATH: folder }, cwd: folder });
}

test('it lists programs, devices and levels, and passes a sound microphone on a bus that answers', async () => {
  const bus = await serverBus();
  await bus.listen('/nao/audio/all', () => {});
  const { code, stdout } = await doctor([ROOM], [], bus.env).exited;
  expect(stdout).toMatch(/arecord +\/.*\n +sox +not installed/);
  expect(stdout).toMatch(/\n {2}plughw:2,0 +Desk Array\n {2}default +The usual one\n\n/);
  expect(stdout).toMatch(/arecord: 1.0 s at 16000 Hz, 1 channel\n.*\n +0 +-40.\d dB/);
  expect(stdout).toMatch(/ answers, with .*\n +Hint: No audio is published.*rsb run microphone/);
  expect([code, stdout.split('\n').at(-2)]).toEqual([0, 'No problem was found.']);
});

test('it names faulty channels and a bus that does not answer, each with a remedy', async () => {
  const uri = `socket://127.0.0.1:${await freePort()}?server=0`;
  const { code, stdout } = await doctor([ROOM, NOTHING, scaled(ROOM, -1)], ['--json', '-i', uri]).exited;
  expect(code).toBe(1);
  expect(jsonLines(stdout)).toMatchObject([
    {
      ok: false,
      microphone: { rate: RATE, channels: 3 },
      bus: { answers: false },
      findings: [
        { kind: 'dead-channel', channels: [1], message: expect.stringMatching(/--use-channels/) },
        { kind: 'inverted-channel', channels: [2] },
        { kind: 'bus', severity: 'problem' },
      ],
    },
  ]);
});

test('without a capture program it says what to install, and judges the audio on the bus', async () => {
  const bus = await serverBus();
  const informer = await bus.informer('/nao/audio/all/robot');
  const running = doctor(undefined, [], bus.env);
  await until(
    async () =>
      (await informer.publish(blockToChunk(blockOf([NOTHING.subarray(0, 320)])))) &&
      running.child.exitCode !== null,
  );
  const { code, stdout } = await running.exited;
  expect(stdout).toMatch(/Hint: Cannot record.*alsa-utils/s);
  expect(stdout).toMatch(
    /\/nao\/audio\/all\/robot\/: .*Problem: The audio is silent.*Problem: No component names sounds.*2 problems found/s,
  );
  expect(code).toBe(1);
});

test('it checks files, and goes on after one that cannot be read', async () => {
  const cwd = scratchFolder();
  await writeWav(join(cwd, 'loud.wav'), blockOf([scaled(ROOM, 200)]));
  await writeWav(join(cwd, 'good.wav'), blockOf([ROOM]));
  const { code, stdout } = await rsb(['doctor', '--json', 'loud.wav', 'absent.wav', 'good.wav'], { cwd });
  expect(code).toBe(1);
  expect(jsonLines(stdout).map(({ findings }) => findings.map(({ kind }) => kind))).toEqual([
    ['clipping'],
    ['file'],
    [],
  ]);
});
