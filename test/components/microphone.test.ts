import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { chunkToBlock } from '../../src/audio/chunk.js';
import { writeWav } from '../../src/audio/file.js';
import { noise } from '../audio/signals.js';
import { collect, serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

const ended = (audio) => until(() => audio.some(({ userInfos }) => 'soundrec:end' in userInfos));

/** The microphone, with only these shell scripts on its PATH. */
async function microphone(scripts, args = [], input = undefined, env = {}) {
  const folder = scratchFolder(
    Object.fromEntries(
      Object.entries(scripts).map(([name, text]) => [name, `#!/bin/sh\nPATH=/usr/bin:/bin\n${text}\n`]),
    ),
  );
  for (const name of Object.keys(scripts)) chmodSync(join(folder, name), 0o755);
  const bus = await serverBus();
  const audio = await collect(bus, '/nao/audio/all');
  const maxAges = new Set();
  await bus.router.subscribe({ scope: '/nao/audio/all/', deliver: ({ maxAge }) => maxAges.add(maxAge) });
  const running = startRsb(['run', 'microphone', ...args], {
    env: { ...bus.env, PATH: folder, ...env },
    cwd: folder,
    input,
  });
  return { folder, audio, maxAges, running };
}

test('raw PCM on standard input is published whole, with capture times that count its samples', async () => {
  const values = Int16Array.from({ length: 2 * 1000 }, (_, index) => 16 * index - 9000);
  const input = Buffer.concat([Buffer.from(values.slice().buffer).swap16(), Buffer.of(1)]);
  const { audio, running } = await microphone(
    {},
    '--stdin --rate 8000 --channels 2 --format S16_BE'.split(' '),
    input,
  );
  expect((await running.exited).code).toBe(0);
  await ended(audio);
  expect(
    audio.flatMap(({ data }) => [...chunkToBlock(data).samples].map((sample) => sample * 2 ** 15)),
  ).toEqual([...values]);
  expect(audio[0].data).toMatchObject({ rate: 8000, channels: 2 });
  expect(Math.abs(audio.at(-1).createTime - audio[0].createTime - 125_000)).toBeLessThanOrEqual(1);
});

test('a device is live, with seconds of slack, and standard input is not', async () => {
  const device = await microphone({ arecord: 'head -c 9600 /dev/urandom; exec sleep 60' });
  const pipe = await microphone({}, ['--stdin'], Buffer.alloc(9600));
  await until(() => device.audio.length > 0 && pipe.audio.length > 0);
  await device.running.stop();
  expect([...device.maxAges, ...pipe.maxAges]).toEqual([10_000, 0]);
});

test('without a device it reports what each program said', async () => {
  const { running } = await microphone({ arecord: 'echo "audio open error: No such device" >&2; exit 1' });
  const { code, stderr } = await running.exited;
  expect(code).toBe(1);
  expect(stderr).toMatch(
    /^rsb: Cannot record.*\n {2}arecord ended with status 1, saying: audio open error.*\n {2}sox is not installed/,
  );
  expect(stderr).toMatch(/--device.*--stdin/);
});

test('the first program that works is used, and its death ends the stream with an error', async () => {
  const sox = 'echo "$AUDIODEV $*" > asked; head -c 6400 /dev/zero; echo unplugged >&2; exit 2';
  const { folder, audio, running } = await microphone({ arecord: 'exit 1', sox }, [
    '--device',
    'hw:1',
    '--rate',
    '16000',
  ]);
  expect(await running.exited).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/sox ended with status 2, saying: unplugged/),
  });
  await ended(audio);
  expect(audio.reduce((sum, { data }) => sum + data.sampleCount, 0)).toBe(3200);
  expect(readFileSync(join(folder, 'asked'), 'utf8')).toMatch(
    /^hw:1 .*-t raw -e signed -b 16 -L -r 16000 -c 1 -/,
  );
});

test('a signal ends the microphone and its program', async () => {
  const { folder, audio, running } = await microphone({
    arecord: 'echo $$ > pid; head -c 9600 /dev/zero; exec sleep 600',
  });
  await running.printed(/running: from arecord/);
  expect((await running.stop('SIGINT')).code).toBe(0);
  await ended(audio);
  expect(() => process.kill(Number(readFileSync(join(folder, 'pid'), 'utf8')), 0)).toThrow(/ESRCH/);
});

test('a header on standard input sets the format, and the chosen channels keep their own samples', async () => {
  const samples = noise(22_050, 0.3, 0.01).map((sample) => Math.round((sample + 0.2) * 2 ** 23) / 2 ** 23);
  const path = join(scratchFolder(), 'three.wav');
  await writeWav(path, { samples, rate: 22_050, channels: 3 }, { bits: 24 });
  const { audio, running } = await microphone({}, ['--stdin', '--use-channels', '2'], readFileSync(path));
  expect((await running.exited).code).toBe(0);
  await ended(audio);
  expect(audio[0].data).toMatchObject({ rate: 22_050, channels: 1 });
  expect(audio.flatMap(({ data }) => [...chunkToBlock(data).samples])).toEqual([
    ...samples.filter((_, index) => index % 3 === 2),
  ]);
});

test('a muted card with a rate of its own is published at that rate, and both are told', async () => {
  const arecord =
    'echo "Warning: rate is not accurate (requested = 48000Hz, got = 8000Hz)" >&2; head -c 40000 /dev/zero; exec sleep 600';
  const { audio, running } = await microphone({ arecord });
  await running.printed(/SIGNAL_FAULT.*The audio is silent/);
  const { stderr } = await running.stop();
  await ended(audio);
  expect(stderr).toMatch(/SIGNAL_FAULT.*records at 8000 Hz, not at the 48000 Hz/);
  expect(new Set(audio.map(({ data }) => data.rate))).toEqual(new Set([8000]));
  expect(audio[0].userInfos['soundrec:rate-fault']).toMatch(/8000 Hz/);
});

test('a pipe that begins with a burst is dated by its end, and one that stalls fails like a device', async () => {
  const hurry = 'const real = setInterval; setInterval = (work, pause) => real(work, Math.min(pause, 1000));';
  const env = { NODE_OPTIONS: `--import data:text/javascript,${encodeURIComponent(hurry)}` };
  const { audio, running } = await microphone({}, ['--stdin', '--rate', '16000'], undefined, env);
  running.child.stdin.write(Buffer.alloc(2 * 16_000 * 5));
  expect(await running.exited).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/standard input is open, but gave no audio for 10 s/),
  });
  await ended(audio);
  expect(audio).toHaveLength(251);
  expect(audio.filter(({ createTime, sendTime }) => createTime > sendTime)).toEqual([]);
});
