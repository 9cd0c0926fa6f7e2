import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import microphone from '../../components/microphone.js';
import { Microphone } from '../../src/audio/capture/microphone.js';
import { testComponent } from '../../src/hearing/testing.js';
import { hideSecretArguments } from '../../src/transport/secrets.js';
import { noise } from '../audio/signals.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { need, needProgram } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { start, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { collect, rig, SCOPES } from './support.js';

const PYTHON = '/usr/bin/python3';
const PASSWORD = 'hunter@2/x';
const LOGIN = 'admin:hunter@2%2Fx';
const OPTIONS = { rate: 48_000, channels: 1, format: 's16le', chunk: 0.02 };

const secondsIn = (events) => events.reduce((sum, { data }) => sum + data.sampleCount / data.rate, 0);
const leadOf = ({ createTime, sendTime }) => (createTime - sendTime) / 1e6;

let hasServer: boolean | undefined;

async function startCamera(context, port) {
  needProgram(context, 'ffmpeg');
  hasServer ??=
    spawnSync(PYTHON, ['-c', 'import gi; gi.require_version("GstRtspServer", "1.0")']).status === 0;
  need(context, hasServer, "GStreamer's RTSP server for Python");
  const script = fileURLToPath(new URL('../audio/camera.py', import.meta.url));
  const camera = start(PYTHON, [script, String(port), PASSWORD]);
  await camera.printed(/ready/);
  return camera;
}

test('AAC and G.711 cameras are heard under their names, and again after a freeze and a kill, with no false sound', async (context) => {
  const port = await freePort();
  const camera = await startCamera(context, port);
  const { bus, log, start: run, warnings, segments, drain, call } = await rig();
  const problem = async () => (await call('microphone', 'health')).problem;
  const door = await collect(bus, `${SCOPES.audio}door/`);
  const yard = await collect(bus, `${SCOPES.audio}stream2/`);
  const hearsMore = async (seconds) => {
    const before = [door, yard].map(secondsIn);
    await until(() => [door, yard].every((events, index) => secondsIn(events) > before[index] + seconds));
  };
  const ends = (events) => events.filter(({ userInfos }) => 'soundrec:end' in userInfos).length;
  await run('detector');
  const address = `rtsp://${LOGIN}@127.0.0.1:${port}`;
  await run('microphone', { url: [`door=${address}/aac`, `${address}/g711`] });
  await hearsMore(1.5);
  expect([door[0].data.rate, yard[0].data.rate]).toEqual([16_000, 8000]);

  camera.child.kill('SIGSTOP');
  await until(() => ends(door) === 1 && ends(yard) === 1);
  await until(async () => /door\/: No audio comes.*stalled/.test(await problem()));
  expect(warnings('CAPTURE_FAILED').map(({ msg }) => msg)).toContainEqual(
    expect.stringMatching(
      /door\/: No audio comes from rtsp:\/\/127.0.0.1:\d+: it stalled.*Check that the camera/,
    ),
  );
  expect(leadOf(door.at(-2))).toBeGreaterThan(-5);
  camera.child.kill('SIGCONT');
  await hearsMore(1.5);

  await camera.stop('SIGKILL');
  await until(() => ends(door) === 2 && ends(yard) === 2);
  await startCamera(context, port);
  await hearsMore(1.5);
  await drain('detector');
  expect(await problem()).toBe('');
  expect(segments).toEqual([]);
  expect(Math.max(...[...door, ...yard].map(leadOf))).toBeLessThan(0.5);
  expect(JSON.stringify(log)).not.toContain('hunter');
});

test('a camera that refuses is reported with the cause, and without the password', async (context) => {
  const port = await freePort();
  await startCamera(context, port);
  const failureOf = (url) =>
    new Microphone({ ...OPTIONS, url })
      .open({ signal: context.signal, onRemark() {} })
      .catch(({ message }) => message);
  const failures = await Promise.all(
    [
      `rtsp://admin:hunter3@127.0.0.1:${port}/g711`,
      `rtsp://${LOGIN}@127.0.0.1:${port}/user=admin_password=hunter.sdp`,
      `rtsp://${LOGIN}@127.0.0.1:${port}/video`,
      `rtsp://${LOGIN}@127.0.0.1:${await freePort()}/?pwd=hunter`,
    ].map(failureOf),
  );
  expect(failures).toEqual(
    [/401.*the password/, /404.*the path/, /Switch on audio/, /refused.*is on/].map((cause) =>
      expect.stringMatching(cause),
    ),
  );
  expect(failures.join()).not.toContain('hunter');
});

test.for([
  ['hides', '', false],
  [
    'shows, if it is older than version 5,',
    `case "$*" in *concat*) echo "Line 2: unknown keyword 'option'" >&2; exit 1;; esac`,
    true,
  ],
])("ffmpeg's command line %s the password, and rsb's hides it", async ([, refusal, isShown], context) => {
  const port = await freePort();
  await startCamera(context, port);
  const version = spawnSync('ffmpeg', ['-version'], { encoding: 'utf8' }).stdout;
  need(context, isShown || !/^ffmpeg version n?[1-4]\./.test(version), 'ffmpeg 5 or later');
  const script = `#!/bin/sh\n${refusal}\nexec ${needProgram(context, 'ffmpeg')} "$@"\n`;
  const folder = scratchFolder({ ffmpeg: script });
  chmodSync(`${folder}/ffmpeg`, 0o755);
  const bus = await serverBus();
  const heard = await collect(bus, SCOPES.audio);
  const flags = ['--url', `rtsp://${LOGIN}@127.0.0.1:${port}/g711`];
  const { pid } = startRsb(['run', 'microphone', ...flags], { env: { ...bus.env, PATH: folder } }).child;
  await until(() => heard.length > 0);
  const [child] = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ');
  const [own, ffmpeg] = [pid, child].map((id) => readFileSync(`/proc/${id}/cmdline`, 'utf8'));
  expect(own).toContain('rsb run microphone --url rtsp://***@127.0.0.1');
  expect([own.includes('hunter'), ffmpeg.includes('hunter')]).toEqual([false, isShown]);
});

test('the cause is found among all that a recent ffmpeg says', async () => {
  const lines = [
    "Stream map '' matches no streams.",
    "Failed to set value '0:a:0' for option 'map': Invalid argument",
    'Error parsing options for output file pipe:1.',
    'Error opening output files: Invalid argument',
  ];
  const folder = scratchFolder({ ffmpeg: `#!/bin/sh\necho "${lines.join('\n')}" >&2\nexit 1\n` });
  chmodSync(`${folder}/ffmpeg`, 0o755);
  const url = `rtsp://127.0.0.1:${await freePort()}/`;
  const running = startRsb(['run', 'microphone', '--url', url], {
    env: { ...(await serverBus()).env, PATH: folder },
  });
  await running.printed(/matches no streams. Switch on audio/);
});

test('an HTTP stream that begins with a burst is dated by its end, under the name of its component', async (context) => {
  needProgram(context, 'ffmpeg');
  const pcm = Buffer.from(Int16Array.from(noise(8000, 30, 0.01), (sample) => sample * 2 ** 15).buffer);
  const server = createServer((_, response) => {
    response.writeHead(200, { 'content-type': 'audio/L16;rate=8000;channels=1' });
    const began = performance.now();
    let sent = 0;
    const timer = setInterval(() => {
      const due = 2 * Math.floor(8 * (5000 + performance.now() - began));
      response.write(Buffer.from(pcm.subarray(sent, due)).swap16());
      sent = due;
    }, 20);
    response.on('close', () => clearInterval(timer));
  }).listen(await freePort(), '127.0.0.1');
  onTestFinished(() => void server.close());
  await until(() => server.listening);
  const tested = await testComponent(microphone, {
    name: 'hall',
    url: [`http://127.0.0.1:${server.address().port}/`],
  });
  onTestFinished(() => tested.stop());
  await until(() => secondsIn(tested.events) > 6);
  expect(tested.events[0].scope).toBe(`${SCOPES.audio}hall/`);
  expect(leadOf(tested.events[0])).toBeLessThan(-4);
  expect(Math.max(...tested.events.map(leadOf))).toBeLessThan(0.5);
});

test.for([
  ['admin:hunter@camera/live', /not a stream's address/],
  ['file:///hunter.wav', /not a stream's address/],
  ['rtsp://admin:hunter/live', /not a stream's address/],
  ['rtsp://admin:12/hunter@camera/live', /%2F/],
  ['rtsp://admin:hunter\nfile x@camera/', /not a stream's address/],
  ['front door=rtsp://admin:hunter@camera/', /ASCII letters/],
])('%s is refused without being repeated', async ([url, reason]) => {
  const { message } = await testComponent(microphone, { url: [url] }).catch((error) => error);
  expect(message).toMatch(reason);
  expect(message).not.toContain('hunter');
});

test('two streams cannot share a name', async () => {
  const url = ['door=rtsp://127.0.0.1:1/a', 'door=rtsp://127.0.0.1:1/b'];
  await expect(testComponent(microphone, { url })).rejects.toThrow(/same name/);
});

test.for([
  'door=rtsp://admin:hunter@camera/live',
  'http://camera/videostream.asf?user=admin&pwd=hunter',
  'rtsp://camera/user=admin_password=hunter_channel=1.sdp',
])('introspection hides the password of %s', (url) => {
  expect(hideSecretArguments(['--url', url, `--url=${url}`]).join()).not.toContain('hunter');
});
