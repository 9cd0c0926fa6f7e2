import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test, vi } from 'vitest';
import mqttComponent from '../../components/mqtt.js';
import { testComponent } from '../../src/component-api.js';
import { discoveryId, topicLevel } from '../../src/mqtt/topics.js';
import { Alert } from '../../src/payload/generated/messages.js';
import { soundsOn, standInRecognizer } from '../rules/support.js';
import { scratchFolder } from '../support/folders.js';
import { needProgram } from '../support/needs.js';
import { freePort } from '../support/ports.js';
import { start, startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';

/** A mosquitto that is not yet started. It keeps its clients' sessions through a restart. */
async function mosquitto(context, settings = ['allow_anonymous true'], folder = scratchFolder()) {
  const program = needProgram(context, 'mosquitto');
  const port = await freePort();
  const own = [
    `user ${userInfo().username}`,
    'persistence true',
    'max_queued_messages 0',
    `listener ${port} 127.0.0.1`,
  ];
  writeFileSync(join(folder, 'conf'), [...own, ...settings, ''].join('\n'));
  const runs = [];
  return {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    start() {
      runs.push(start(program, ['-c', 'conf'], { cwd: folder }));
      return runs.at(-1).printed(/running/);
    },
    stop: () => runs.at(-1).stop(),
  };
}

/** Sees every message, as Home Assistant would. */
async function subscribe({ url }) {
  const client = await connectAsync(url, {
    clientId: `seer${Math.random()}`,
    clean: false,
    reconnectPeriod: 50,
  });
  onTestFinished(() => client.endAsync(true));
  const messages = [];
  client.on('error', () => {}).on('message', (topic, payload) => messages.push([topic, String(payload)]));
  await client.subscribeAsync('#', { qos: 1 });
  const on = (topic) => messages.filter(([each]) => each === topic).map(([, payload]) => payload);
  const sees = (topic, payload) =>
    until(
      () => (payload instanceof RegExp ? payload.test(on(topic).at(-1)) : on(topic).at(-1) === payload),
      () => `${payload} on ${topic} in ${JSON.stringify(messages.slice(-20))}`,
    );
  return { client, messages, on, sees };
}

async function startMqtt({ url }, options = {}) {
  const mqtt = await testComponent(mqttComponent, { url, robot: 'hall', ...options });
  onTestFinished(() => mqtt.stop());
  return {
    ...mqtt,
    hear: await soundsOn(mqtt.bus),
    problem: async () => (await mqtt.call('health')).problem,
  };
}

const configOf = (object) => `homeassistant/binary_sensor/rsb-hall/${object}/config`;

test('any two labels give valid and distinct topics', () => {
  const label = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...'a/+# _-%2F'), maxLength: 3 }),
  );
  fc.assert(
    fc.property(fc.uniqueArray(label, { minLength: 10 }), (labels) => {
      for (const [encode, valid] of [
        [topicLevel, /^[^/+#\s\p{C}]+$/u],
        [discoveryId, /^[\w-]+$/],
      ]) {
        expect(new Set(labels.map((each) => encode(each))).size).toBe(labels.length);
        for (const each of labels) expect(encode(each)).toMatch(valid);
      }
    }),
    { numRuns: 40 },
  );
  expect(['smoke-alarm', 'Tür 鍵', 'a/+#'].map(topicLevel)).toEqual([
    'smoke-alarm',
    'Tür%20鍵',
    'a%2F%2B%23',
  ]);
});

test('sounds and alerts are JSON, and a label is ON until its sound has ended', async (context) => {
  const broker = await mosquitto(context);
  await broker.start();
  const { on, sees, messages } = await subscribe(broker);
  const { bus, hear, stop } = await startMqtt(broker, { discovery: false });
  await sees('rsb/hall/status', 'online');
  const early = await hear('tap', { duration: undefined });
  const ring = await hear('ring', { duration: undefined });
  await hear('a/b #1', { level: -12, count: 3 });
  await hear('unknown');
  await sees('rsb/hall/sounds/a%2Fb%20%231', 'OFF');
  expect([
    on('rsb/hall/sounds/a%2Fb%20%231'),
    on('rsb/hall/sounds/tap'),
    on('rsb/hall/sounds/unknown'),
  ]).toEqual([['ON', 'OFF'], ['ON'], []]);
  await hear('unknown', {}, [early]);
  await sees('rsb/hall/sounds/tap', 'OFF');
  await hear('ring', {}, [ring]);
  await (await bus.informer('/nao/audition/alert')).publish(
    Alert.create({ rule: 'fire', time: 't', reason: 'r' }),
  );
  await sees('rsb/hall/alert', /"rule":"fire".*"confidence":null/);
  await stop();
  await sees('rsb/hall/status', 'offline');
  expect(on('rsb/hall/sounds/ring')).toEqual(['ON', 'OFF']);
  expect(on('rsb/hall/sound')).toHaveLength(4);
  expect(JSON.parse(on('rsb/hall/sound')[0])).toEqual({
    label: 'a/b #1',
    time: expect.stringMatching(/Z$/),
    confidence: 0.9,
    duration: 0.2,
    level: -12,
    count: 3,
    azimuth: null,
    source: '/nao/audio/all/',
  });
  expect(messages.filter(([topic]) => !topic.startsWith('rsb/hall/'))).toEqual([]);
});

test('Home Assistant is told of each sound and of deafness, again when it restarts, and of what is forgotten', async (context) => {
  const broker = await mosquitto(context);
  await broker.start();
  const { client, on, sees } = await subscribe(broker);
  const first = await startMqtt(broker);
  const recognizer = await standInRecognizer(first.bus, ['dog', 'cat', 'knock']);
  await sees('rsb/hall/sounds/dog', 'OFF');
  await sees('rsb/hall/health', /"ok":true,"hearing":true/);
  const [dog, health] = ['sound-dog', 'health'].map((object) => JSON.parse(on(configOf(object))[0]));
  expect(dog).toMatchObject({
    name: 'dog',
    device_class: 'sound',
    state_topic: 'rsb/hall/sounds/dog',
    availability_topic: 'rsb/hall/status',
    device: { identifiers: ['rsb-hall'], name: 'hall' },
  });
  expect(health).toMatchObject({
    device_class: 'problem',
    state_topic: 'rsb/hall/health',
    device: dog.device,
  });
  expect(health.unique_id).not.toBe(dog.unique_id);

  recognizer.problem = 'No audio arrives.';
  await sees('rsb/hall/sounds/dog', 'None');
  await sees('rsb/hall/health', /"ok":false,"hearing":false,"problem":"recognizer: No audio arrives."/);
  await client.publishAsync('homeassistant/status', 'online');
  await until(() => on(configOf('sound-dog')).length === 2);
  await (await first.bus.remote('/recognizer/control')).call('forget', 'cat');
  await sees(configOf('sound-cat'), '');
  await sees('rsb/hall/sounds/cat', '');
  await first.stop();

  // A sensor outlasts a recognizer that is away, but not a sound that was forgotten meanwhile.
  const second = await startMqtt(broker);
  await sees('rsb/hall/status', 'online');
  expect(on(configOf('sound-knock')).at(-1)).not.toBe('');
  await standInRecognizer(second.bus, ['dog']);
  await sees(configOf('sound-knock'), '');
  await sees('rsb/hall/sounds/dog', 'OFF');
  const late = await subscribe(broker);
  await late.sees('rsb/hall/status', 'online');
  await late.sees(configOf('sound-dog'), /dog/);
  expect(late.messages.filter(([topic]) => /cat|knock/.test(topic))).toEqual([]);
});

test('through a restart of the broker, the latest 1,000 messages wait, alerts first, and the rest is counted', async (context) => {
  const broker = await mosquitto(context);
  await broker.start();
  const { on, sees } = await subscribe(broker);
  const { bus, hear, call, problem } = await startMqtt(broker);
  await sees('rsb/hall/status', 'online');
  await broker.stop();
  expect(await until(problem)).toMatch(`Cannot reach ${broker.url}`);
  await (await bus.informer('/nao/audition/alert')).publish(
    Alert.create({ rule: 'fire', time: 't', reason: 'r' }),
  );
  await call('drain');
  for (let count = 1; count <= 1004; count++) await hear('knock', { count });
  await call('drain');
  expect(await problem()).toMatch('5 message(s)');
  await broker.start();
  await sees('rsb/hall/sound', /"count":1004/);
  expect(on('rsb/hall/sound').map((text) => JSON.parse(text).count)).toEqual(
    Array.from({ length: 999 }, (_, i) => i + 6),
  );
  expect(on('rsb/hall/alert')).toHaveLength(1);
  await sees('rsb/hall/status', 'online');
  await sees('rsb/hall/health', /"dropped":5/);
});

test('a broker that comes late is found, and tells of a process that is killed', async (context) => {
  const broker = await mosquitto(context);
  const mqtt = startRsb(['run', 'mqtt', '--url', broker.url, '--robot', 'hall', '-i', 'inprocess:']);
  await mqtt.printed(/nothing listens there/);
  await broker.start();
  const { sees } = await subscribe(broker);
  await sees('rsb/hall/status', 'online');
  await mqtt.stop('SIGKILL');
  await sees('rsb/hall/status', 'offline');
});

test('it takes passwords and TLS, and says which is wrong without showing the password', async (context) => {
  const cwd = scratchFolder();
  const make = (program, args) =>
    execFileSync(needProgram(context, program), args.split(' '), { cwd, stdio: 'ignore' });
  make('mosquitto_passwd', '-b -c users robot open/sesame');
  make(
    'openssl',
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1',
  );
  const tls = ['certfile cert', 'keyfile key', 'cafile cert', 'require_certificate true'];
  const broker = await mosquitto(context, ['password_file users', ...tls], cwd);
  await broker.start();
  const files = { cafile: join(cwd, 'cert'), certfile: join(cwd, 'cert'), keyfile: join(cwd, 'key') };
  const as = (login, options = files) =>
    startMqtt({ url: `mqtts://${login}@127.0.0.1:${broker.port}` }, options);
  await expect(as('robot:wrong')).rejects.toThrow(/^mqtts:\/\/127.0.0.1:\d+ refuses the login/);
  await expect(as('robot:open/sesame')).rejects.toThrow(/^The broker's URL is malformed(?!.*sesame)/);
  await expect(as('robot:open%2Fsesame', {})).rejects.toThrow(/not trusted.*--cafile/);
  const pasted = { ...files, keyfile: '-----BEGIN PRIVATE KEY-----sesame' };
  await expect(as('robot', pasted)).rejects.toThrow(/^(?!.*sesame).*keyfile must be the path/);
  vi.stubEnv('MQTT_PASSWORD', 'open/sesame');
  onTestFinished(() => vi.unstubAllEnvs());
  for (const login of ['robot:open%2Fsesame', 'robot']) {
    const { logged, stop } = await as(login);
    await until(() => logged.some(({ msg }) => msg.startsWith('connected to')));
    expect(JSON.stringify(logged)).not.toMatch('sesame');
    await stop();
  }
});
