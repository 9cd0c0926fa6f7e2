import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import component from '../../components/ros.js';
import { chunkToBlock } from '../../src/audio/chunk.js';
import { joinSamples } from '../../src/audio/sound.js';
import { runComponent } from '../../src/component/runtime.js';
import { settingsFrom } from '../../src/component/settings.js';
import { SoundEvent, SoundSources } from '../../src/payload/generated/messages.js';
import { rotated } from '../../src/sound/locate/geometry.js';
import { collect, namesOf, quickModel, rig, SCOPES, saved, sceneOf } from '../components/support.js';
import { noise } from '../recording/support.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { rsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import {
  audioBuffers,
  audioInfo,
  BUFFER,
  bytesOf,
  DATA,
  digest,
  header,
  INFO,
  int16,
  mp3Of,
  pieces,
  STAMPED,
  standIn,
} from './support.js';

const NAOQI = { '/audio': BUFFER, '/rosout': 'rcl_interfaces/Log' };
const CAPTURE = { '/audio': DATA, '/audio_stamped': STAMPED, '/audio_info': INFO };
const BLOCK = { samples: noise(4 * 4096), rate: 48_000, channels: 4 };
const model = quickModel();

/** The component, joined to a stand-in. */
async function robot(bridgeOptions, options = {}) {
  const bridge = await standIn(bridgeOptions);
  const bench = await rig();
  const chunks = await collect(bench.bus, SCOPES.audio);
  const { ended } = await bench.start('ros', { url: bridge.url, timeout: 600, ...options });
  const samples = () => joinSamples(chunks.map(({ data }) => chunkToBlock(data).samples));
  return {
    ...bench,
    bridge,
    chunks,
    ended,
    samples,
    logged: (pattern) => until(() => bench.log.find(({ msg }) => pattern.test(msg))),
    /** Sends BLOCK, and waits until it is on the bus. */
    async speak(version = 2, start = Date.now() / 1000) {
      const frames = () => chunks.reduce((sum, { data }) => sum + data.sampleCount, 0);
      const before = frames();
      await bridge.subscribed('/audio');
      for (const message of audioBuffers(version, BLOCK, { start })) bridge.publish('/audio', message);
      await until(() => frames() >= before + BLOCK.samples.length / BLOCK.channels);
    },
    /** Publishes a request, and gives the reply. */
    async ask(request, data, options) {
      const count = bridge.heard('/hearing/reply').length;
      await bridge.subscribed(`/hearing/${request}`);
      bridge.publish(`/hearing/${request}`, { data }, options);
      return JSON.parse((await until(() => bridge.heard('/hearing/reply')[count])).data);
    },
  };
}

const isEnd = ({ userInfos }) => 'soundrec:end' in userInfos;

/** What the component fails with. */
async function failure(bridgeOptions, options, act) {
  const bridge = await standIn(bridgeOptions);
  const settings = settingsFrom(component, { url: bridge.url, output: 'inprocess:', ...options?.(bridge) });
  const ended = runComponent(component, settings, {
    signal: new AbortController().signal,
    print() {},
    log: { write() {} },
  });
  const [error] = await Promise.all([ended.catch((reason) => reason), act?.(bridge)]);
  return error.message;
}

test.for([
  { version: 1, cbor: true },
  { version: 2, cbor: true },
  { version: 1, cbor: false },
])("naoqi_driver's audio is found and reaches the bus unchanged: %o", async (form) => {
  const { bridge, speak, samples, chunks } = await robot({ ...form, topics: NAOQI });
  await speak(form.version);
  expect(await bridge.subscribed('/audio')).toMatchObject({ compression: 'cbor' });
  expect(digest(samples())).toBe(digest(BLOCK.samples));
  expect(chunks[0]).toMatchObject({ scope: SCOPES.audio, data: { rate: 48_000, channels: 4 } });
});

test.for([1, 2])(
  "audio_capture's PCM in ROS %i is read by its AudioInfo, with chosen channels",
  async (version) => {
    const { bridge, samples, chunks } = await robot({ version, topics: CAPTURE }, { useChannels: '1' });
    await bridge.subscribed('/audio_stamped');
    const start = Date.now() / 1000;
    for (const [index, data] of pieces(bytesOf(int16(BLOCK.samples)), 8192).entries()) {
      if (index === 2) bridge.publish('/audio_info', audioInfo('wave', 44_100, 2));
      bridge.publish('/audio_stamped', {
        header: header(version, start + (index * 2048) / 44_100, index),
        audio: { data },
      });
    }
    await until(() => chunks.length === 4);
    expect(digest(samples())).toBe(digest(BLOCK.samples.filter((_, at) => at % 2 === 1)));
    expect(chunks[0].data.rate).toBe(44_100);
  },
);

test.for([1, 2])('ROS %i is asked for what its bridge does well', async (version) => {
  const { bridge } = await robot({ version, topics: CAPTURE });
  const [audio, info, pause] = await Promise.all(
    ['/audio_stamped', '/audio_info', '/hearing/pause'].map(bridge.subscribed),
  );
  expect(
    [audio, info, pause].map(({ compression, queue_length, qos }) => [
      compression,
      queue_length,
      qos?.reliability,
    ]),
  ).toEqual([
    version === 1 ? ['cbor', 500, undefined] : ['cbor', undefined, 'reliable'],
    [undefined, undefined, undefined],
    [undefined, undefined, 'reliable'],
  ]);
});

test.for([{ cbor: 'broken' }, { bestEffort: true }])(
  'audio is heard through a bridge with %o, and nobody is blamed',
  async (form) => {
    const { bridge, speak, samples, warnings, call } = await robot(
      { ...form, topics: NAOQI },
      { timeout: 1 },
    );
    await until(async () => !(await bridge.subscribed('/audio')).qos);
    await speak();
    expect(digest(samples())).toBe(digest(BLOCK.samples));
    expect(warnings('ROS_SILENT')).toEqual([]);
    expect((await call('ros', 'health')).problem).toBe('');
  },
);

test.for([
  [8, 'int16_data', int16, true],
  [1, 'float32_data', (samples) => samples, true],
  [1, 'float32_data', (samples) => samples, false],
])("an AudioStamped of PortAudio's format %i is heard", async ([format, field, convert, cbor]) => {
  const { bridge, chunks, samples } = await robot({
    cbor,
    topics: { '/audio': 'audio_common_msgs/AudioStamped' },
  });
  await bridge.subscribed('/audio');
  const audio = {
    audio_data: { [field]: convert(BLOCK.samples) },
    info: { format, channels: 2, rate: 16_000 },
  };
  bridge.publish('/audio', { header: header(2, Date.now() / 1000), audio });
  expect((await until(() => chunks[0])).data).toMatchObject({ rate: 16_000, channels: 2 });
  expect(digest(samples())).toBe(digest(BLOCK.samples));
});

test('an AudioInfo that disagrees with the clock is a problem, and so are silence and a lost bridge', async () => {
  const { bridge, call, chunks } = await robot({ version: 1, topics: CAPTURE }, { timeout: 2 });
  const problem = async () => (await call('ros', 'health')).problem;
  await bridge.subscribed('/audio_stamped');
  bridge.publish('/audio_info', audioInfo('wave', 8000));
  const began = performance.now();
  let sent = 0;
  await until(() => {
    const due = 64 * Math.floor(performance.now() - began);
    if (due - sent < 6400) return false;
    bridge.publish('/audio_stamped', { audio: { data: new Uint8Array(due - sent) } });
    sent = due;
    return chunks.some(({ userInfos }) => 'soundrec:rate-fault' in userInfos);
  });
  expect(await problem()).toMatch(/is said to be 8000 Hz.*--pcm/);
  await until(async () => /No audio has come/.test(await problem()));
  bridge.drop();
  await until(async () => /^Lost ws:/.test(await problem()));
});

test('a listener that reads nothing holds up no other', async () => {
  const { bus, bridge, chunks, samples } = await robot({ topics: NAOQI });
  await bus.reader(SCOPES.audio, { queue: { size: 1, stallTimeout: 3_600_000 } });
  await bridge.subscribed('/audio');
  // All at once: audio that keeps coming late is held back, to see whether it has had a break.
  const [message] = audioBuffers(2, BLOCK, { start: Date.now() / 1000, frames: 4096 });
  for (let count = 0; count < 40; count++) bridge.publish('/audio', message);
  await until(() => chunks.length >= 40);
  expect(samples()).toHaveLength(40 * BLOCK.samples.length);
});

test('an AudioInfo that appears after the subscription is found, even without rosapi', async () => {
  const { bridge, logged } = await robot({ topics: {}, rosapi: false }, { topic: '/audio', timeout: 0.3 });
  await logged(/No audio has come/);
  Object.assign(bridge.topics, CAPTURE);
  expect(await bridge.subscribed('/audio_info')).toMatchObject({ topic: '/audio_info' });
});

test('without rosapi, --topic and --pcm are enough', async () => {
  const { bridge, chunks } = await robot(
    { topics: CAPTURE, rosapi: false },
    { topic: 'audio', pcm: '22050' },
  );
  await bridge.subscribed('/audio');
  bridge.publish('/audio', { data: new Uint8Array(100) });
  expect((await until(() => chunks[0])).data).toMatchObject({ rate: 22_050, sampleCount: 50 });
});

test('sounds in MP3 are named, and a ROS node teaches one and pauses', async (context) => {
  const scene = sceneOf('knock', 'whistle');
  const { bridge, start, events, ask, call } = await robot({ topics: { '/audio': DATA } });
  await start('recognizer', { model: await saved(await model) });
  expect(await ask('learn', 'Tür')).toMatchObject({
    request: 'learn',
    ok: false,
    error: expect.stringMatching(/sound/),
  });
  await bridge.subscribed('/audio');
  for (const data of pieces(mp3Of(context, scene), 2000)) bridge.publish('/audio', { data });
  await until(() => bridge.heard('/hearing/event').length === 2);
  expect(bridge.heard('/hearing/sound')).toEqual([{ data: 'knock' }, { data: 'whistle' }]);
  expect(namesOf(events)).toEqual(['knock', 'whistle']);
  expect(JSON.parse(bridge.heard('/hearing/event')[1].data)).toMatchObject({
    name: 'whistle',
    confidence: expect.closeTo(events[1].data.confidence, 5),
    duration: events[1].data.duration,
    stamp: events[1].createTime / 1e6,
    eventId: events[1].eventId,
    source: SCOPES.audio,
    ranking: [{ name: 'whistle' }, {}, {}],
  });

  const labels = async () => (await call('recognizer', 'labels')).labels.map(({ name }) => name);
  expect(await ask('learn', 'Tür')).toEqual({ request: 'learn', data: 'Tür', ok: true });
  expect(await labels()).toContain('Tür');
  await ask('forget', 'Tür');
  expect(await labels()).not.toContain('Tür');
  for (const [request, data, paused] of [
    ['pause', true, true],
    ['pause', false, false],
    ['pause_for', 600, true],
    ['pause', true, true],
  ]) {
    expect(await ask(request, data)).toMatchObject({ ok: true });
    expect(await call('recognizer', 'paused')).toBe(paused);
  }
  bridge.drop();
  await until(async () => !(await call('recognizer', 'paused')));
});

test('a latched lesson is not learnt again after a reconnection', async () => {
  const { bridge, bus, ask } = await robot({ topics: NAOQI }, { teach: 'pupil' });
  const lessons = [];
  await bus.serve('/pupil/control', {
    status: () => 'running',
    learn: ({ label }) => void lessons.push(label),
  });
  await ask('learn', 'bell', { latch: true });
  bridge.drop();
  await ask('learn', 'door');
  expect(lessons).toEqual(['bell', 'door']);
});

test('a request that nobody serves is answered with the remedy', async () => {
  const { ask } = await robot({ topics: NAOQI }, { timeout: 0.5 });
  expect((await ask('pause', true)).error).toMatch(/No component "recognizer".*--pause/);
});

test.for([1, 2])(
  "early names and directions reach ROS %i on the robot's clock, but not another robot's",
  async (version) => {
    const options = { frame: 'Head', prefix: 'ada/ears/', output: 'inprocess:/nao/audio/all/ada' };
    const { bridge, bus, speak, chunks, drain } = await robot({ version, topics: NAOQI }, options);
    await speak(version, 1000);
    const { createTime } = chunks[3];
    const direction = { azimuth: 2, elevation: 0.5 };
    const source = (id, confidence, active, azimuth) => ({
      info: { id },
      confidence,
      active,
      direction: { azimuth, elevation: 0 },
    });
    const sources = [source(1, 0.9, false, 0), source(2, 0.3, true, 1), source(3, 0.6, true, Math.PI / 2)];
    for (const name of ['bob', 'ada']) {
      const publish = async (scope, type, data) =>
        (await bus.informer(scope + name, { type })).publish(data, { createTime });
      await publish(SCOPES.onsets, SoundEvent, { name: `early ${name}` });
      await publish(SCOPES.soundEvents, SoundEvent, { name, direction, directionConfidence: 1 });
      await publish(SCOPES.directions, SoundSources, { sources });
    }
    await drain('ros');
    const heard = (topic) => bridge.heard(`/ada/ears/${topic}`);
    await until(() => ['onset', 'sound_direction', 'direction'].every((topic) => heard(topic).length > 0));
    expect([heard('onset'), heard('sound')]).toEqual([[{ data: 'early ada' }], [{ data: 'ada' }]]);
    expect(JSON.parse(heard('event')[0].data)).toMatchObject({ azimuth: expect.closeTo(114.6, 1) });
    expect(JSON.parse(heard('event')[0].data)).not.toHaveProperty('duration');
    expect(heard('direction')).toMatchObject([{ pose: { position: { y: expect.closeTo(1), z: 0 } } }]);

    const [
      {
        header: { stamp, frame_id },
        pose,
      },
    ] = heard('sound_direction');
    expect([frame_id, ...Object.keys(stamp)]).toEqual(
      version === 1 ? ['Head', 'secs', 'nsecs'] : ['Head', 'sec', 'nanosec'],
    );
    expect(Math.abs(Object.values(stamp)[0] - 1000)).toBeLessThan(2);
    const { x, y, z, w } = pose.orientation;
    const xAxis = [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)];
    const expected = rotated([1, 0, 0], [114.5916, -28.6479, 0]).map((value) => expect.closeTo(value, 4));
    expect([xAxis, Object.values(pose.position)]).toEqual([expected, expected]);
  },
);

test('when the bridge restarts, the stream is ended, the topic is kept to, and all works again', async () => {
  const { bridge, bus, speak, chunks, logged, samples } = await robot({ topics: { ...NAOQI } });
  const informer = await bus.informer(SCOPES.soundEvents, { type: SoundEvent });
  await speak();
  bridge.topics['/second'] = BUFFER;
  bridge.drop();
  await until(() => chunks.some(isEnd));
  await speak();
  await informer.publish({ name: 'new' });
  expect(await until(() => bridge.heard('/hearing/sound')[0])).toEqual({ data: 'new' });
  expect(samples()).toHaveLength(2 * BLOCK.samples.length);
  await logged(/^Lost ws:.*closed the connection/);
});

test('a link that goes silent is replaced', async () => {
  const { bridge, logged } = await robot({ topics: NAOQI }, { timeout: 0.4 });
  await bridge.subscribed('/audio');
  bridge.freeze();
  await logged(/silent for 0.4 s/);
  await bridge.subscribed('/audio');
  expect(bridge.connections).toBeGreaterThan(1);
});

test('results for a bridge that does not read are dropped instead of piling up', async () => {
  const { bridge, bus, log, drain } = await robot({ topics: NAOQI });
  await bridge.subscribed('/audio');
  bridge.freeze();
  const informer = await bus.informer(SCOPES.onsets, { type: SoundEvent });
  for (let count = 0; count < 40; count++) await informer.publish({ name: 'x'.repeat(2 ** 19) });
  await drain('ros');
  expect(log.filter(({ msg }) => /not sent to ROS/.test(msg))).toHaveLength(1);
});

test('a topic that is missing and then silent is explained, waited for and subscribed to again', async () => {
  const { bridge, logged } = await robot({ topics: { '/mic': 'my_msgs/AudioFrame' } }, { timeout: 0.4 });
  await logged(/no audio topic yet. Start naoqi_driver.*\/mic \(my_msgs\/msg\/AudioFrame\)/);
  bridge.topics['/audio'] = BUFFER;
  await logged(/No audio has come on \/audio.*ros2 topic hz \/audio/);
  await until(
    () => bridge.operations.filter(({ op, topic }) => op === 'subscribe' && topic === '/audio').length > 1,
  );
});

test.for([
  [{ topics: NAOQI }, { topic: '/adio' }, /no topic \/adio yet.*has audio on \/audio/],
  [{ rosapi: false }, {}, /does not list its topics: Service.*--topic/],
  [{ rosapi: 'mute' }, { timeout: 0.2 }, /no answer within 0.2 s. Start the node rosapi/],
])('what may yet come is waited for, with a remedy (%#)', async ([bridgeOptions, options, remedy]) => {
  const { logged, call } = await robot(bridgeOptions, options);
  expect((await logged(remedy)).code).toBe('ROS_NO_TOPIC');
  expect(await call('ros', 'status')).toBe('running');
});

test('a bridge that is not there yet is explained', async () => {
  const { logged } = await robot({}, { url: `127.0.0.1:${await freePort()}` });
  expect((await logged(/nothing listens there/)).msg).toMatch(/ros2 launch rosbridge_server/);
});

test('once audio has come, bad messages cost only themselves', async () => {
  const { bridge, speak, logged, samples } = await robot({ topics: NAOQI });
  await speak();
  for (const junk of ['{"op":', 'null', Buffer.of(0xff, 0x9f)]) bridge.sendRaw(junk);
  bridge.publish('/audio', { frequency: 0, channel_map: Uint8Array.of(0), data: new Int16Array(2) });
  await speak();
  await Promise.all([logged(/neither JSON nor CBOR/), logged(/rate of 0 Hz/)]);
  expect(samples()).toHaveLength(2 * BLOCK.samples.length);
});

test('what needs other options ends the component', async () => {
  expect(await failure({ topics: { ...CAPTURE, '/nao': BUFFER } })).toMatch(
    /several.*--topic: \/audio_stamped.*\/nao/,
  );
  expect(await failure({}, () => ({ prefix: 'my robot' }))).toMatch(/--prefix is "my robot"/);
  const opus = async (bridge) => {
    await bridge.subscribed('/audio');
    bridge.publish('/audio_info', audioInfo('opus'));
    bridge.publish('/audio', { data: new Uint8Array(10) });
  };
  expect(await failure({ topics: CAPTURE }, () => ({ topic: '/audio' }), opus)).toMatch(/coded as "opus"/);
});

test('the command exits with the reason and no stack trace for a topic that is not audio', async () => {
  const { url } = await standIn({ topics: NAOQI });
  const { code, stderr } = await rsb(['run', 'ros', '--url', url, '--topic', '/rosout', '-o', 'inprocess:']);
  expect(code).not.toBe(0);
  expect(stderr).toMatch(/\/rosout has the type rcl_interfaces\/msg\/Log.*has audio on \/audio/);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test('wss works with a certificate that is trusted, and only then', async (context) => {
  const [key, cafile] = ['key.pem', 'cert.pem'].map((name) => join(scratchFolder(), name));
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=robot -addext subjectAltName=IP:127.0.0.1';
  execFileSync(needProgram(context, 'openssl'), [...request.split(' '), '-keyout', key, '-out', cafile], {
    stdio: 'pipe',
  });
  const secure = { topics: NAOQI, tls: { key: readFileSync(key), cert: readFileSync(cafile) } };
  expect(await failure(secure)).toMatch(/not trusted.*--cafile/);
  expect(await failure({}, ({ url }) => ({ url: url.replace('ws:', 'wss:') }))).toMatch(/does not speak TLS/);
  const { speak, samples } = await robot(secure, { cafile });
  await speak();
  expect(digest(samples())).toBe(digest(BLOCK.samples));
});
