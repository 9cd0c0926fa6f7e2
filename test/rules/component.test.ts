// biome-ignore-all lint/suspicious/noTemplateCurlyInString: rules files refer to variables in this way
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import rulesComponent from '../../components/rules.js';
import { SCOPES, testComponent } from '../../src/component-api.js';
import { followSenses, type Senses, upstreamOf } from '../../src/hearing/senses.js';
import { post } from '../../src/rules/actions.js';
import { serverBus } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { PROJECT } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { soundsOn, standInRecognizer, startWebhook } from './support.js';

async function startRules(text, files = {}) {
  const folder = scratchFolder({ 'rules.yaml': text, ...files });
  const file = join(folder, 'rules.yaml');
  const rules = await testComponent(rulesComponent, { file });
  onTestFinished(() => rules.stop());
  const problem = async () => (await rules.call('health')).problem;
  const written = (name) =>
    until(() => existsSync(join(folder, name)) && readFileSync(join(folder, name), 'utf8'));
  return { ...rules, file, problem, written, hear: await soundsOn(rules.bus) };
}

function setVariable(name, value) {
  vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

const doing = (...actions) =>
  `rules:\n  - name: r\n    when: { sound: any }\n    do:\n${actions.map((action) => `      - ${action}\n`).join('')}`;
const GUIDE = [
  ...readFileSync(join(PROJECT, 'docs/alerts.md'), 'utf8').matchAll(/^```yaml\n(rules:.*?)^```/gms),
].map(([, text]) => text);

test("the guide's smoke alarm stops the robot and calls the webhook", async () => {
  const { url, requests } = await startWebhook();
  const { bus, hear, events } = await startRules(GUIDE[0].replace('http://127.0.0.1:8123', url));
  const stop = vi.fn();
  await bus.serve('/robot/control', { stop });
  await hear('smoke-alarm', { duration: 1 });
  const long = await hear('smoke-alarm', { duration: 6, source: '/kitchen/' });
  await until(() => requests.length > 0 && stop.mock.calls.length > 0 && events.length > 0);
  expect(events.map(({ scope, data, causes }) => [scope, data.rule, causes])).toEqual([
    ['/nao/audition/alert/', 'fire', [long]],
  ]);
  expect(requests[0]).toMatchObject({
    url: '/api/webhook/fire',
    headers: { 'content-type': 'application/json' },
  });
  expect(JSON.parse(requests[0].body)).toEqual({
    rule: 'fire',
    sound: 'smoke-alarm',
    time: events[0].data.time,
    reason: 'smoke-alarm for 5 s',
    confidence: 0.9,
    source: '/kitchen/',
    level: null,
    azimuth: null,
    component: null,
  });
});

test("the guide's three knocks send the robot to the door, once", async () => {
  const { bus, hear, call, events, written } = await startRules(GUIDE[1], {
    'chime.mjs': "import { writeFileSync } from 'node:fs'; writeFileSync('chimed', process.argv[2]);",
  });
  const goals = await bus.reader('/robot/goal');
  for (let knocks = 0; knocks < 6; knocks++)
    await hear('knock', {}, [await hear('knock', { duration: undefined })]);
  expect((await goals.read()).data).toBe('front-door');
  expect(await written('chimed')).toBe('knock');
  await call('drain');
  expect(events).toHaveLength(1);
});

test("the guide's crying baby and deaf robot each send a message", async () => {
  const { url, requests } = await startWebhook();
  setVariable('MESSAGE_URL', url);
  setVariable('MESSAGE_TOKEN', 'sesame');
  const { bus, hear } = await startRules(GUIDE[2].replace('for: 30s', 'for: 0.1s'));
  const recognizer = await standInRecognizer(bus, ['baby-cry']);
  await hear('baby-cry', { duration: 61 });
  recognizer.problem = 'No audio arrives.';
  await until(() => requests.length === 2);
  expect(requests.map(({ headers, body }) => [headers.authorization, JSON.parse(body).message])).toEqual([
    ['Bearer sesame', 'baby-cry for 1 min'],
    ['Bearer sesame', 'recognizer is unwell: No audio arrives.'],
  ]);
  expect(GUIDE).toHaveLength(3);
});

test('a lasting sound fires by the clock, before any final event', async () => {
  const { hear, events } = await startRules('rules: [{ name: r, when: { sound: x, for: 0.2s } }]');
  const early = await hear('x', { duration: undefined });
  const [{ causes }] = await until(() => events.length > 0 && events);
  expect(causes).toEqual([early]);
});

test('a label stays text in a call, an event, a URL, a body and a command', async () => {
  const label = '"); $(touch x) ${HOME} {rule} &a=b#\n鍵';
  const { url, requests } = await startWebhook();
  const { bus, hear, written } = await startRules(
    doing(
      'call: /speech/say("I heard {sound}")',
      '{ publish: /out, data: "{sound} {{sound}}" }',
      '{ publish: /out, data: 42 }',
      `{ post: "${url}/?what={sound}", body: { text: ["{sound}"], loud: true, n: "1" } }`,
      `run: ${process.execPath} echo.cjs '{sound}!'`,
    ),
    {
      'echo.cjs':
        "require('fs').writeFileSync('out', JSON.stringify([...process.argv.slice(2), process.env.ALERT_SOUND]));",
    },
  );
  const say = vi.fn();
  await bus.serve('/speech', { say });
  const out = await bus.reader('/out');
  await hear(label);
  expect(JSON.parse(await written('out'))).toEqual([`${label}!`, label]);
  expect([(await out.read()).data, (await out.read()).data]).toEqual([`${label} {sound}`, 42n]);
  await until(() => requests.length > 0 && say.mock.calls.length > 0);
  expect(say.mock.calls[0][0]).toBe(`I heard ${label}`);
  expect([...new URL(requests[0].url, url).searchParams]).toEqual([['what', label]]);
  expect(JSON.parse(requests[0].body)).toEqual({ text: [label], loud: true, n: '1' });
});

test('a POST is tried again and shows in health meanwhile, while one that hangs delays no other', async () => {
  let status = 503;
  const { url, requests } = await startWebhook((request) => (request.url === '/hang' ? undefined : status));
  const { hear, problem } = await startRules(doing(`post: ${url}/hang`, `post: ${url}/busy`));
  await hear('x');
  expect(await until(problem)).toMatch(
    /In the rule "r", post http:\S+ failed: the server answered with status 503. It is being tried again/,
  );
  status = 200;
  await until(async () => !(await problem()));
  const keys = requests
    .filter((request) => request.url === '/busy')
    .map(({ headers }) => headers['idempotency-key']);
  expect([keys.length > 1, new Set(keys).size]).toEqual([true, 1]);
});

test('a POST is given up after six attempts, and at once if it is refused', async () => {
  const { url, requests } = await startWebhook((request) => Number(request.url.slice(1)));
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const onRetry = () => setImmediate(() => vi.advanceTimersByTime(8000));
  const attempt = (status) =>
    post(
      () => new URL(`${url}/${status}`),
      () => ({}),
      {},
    )({ alert: {}, signal: new AbortController().signal, onRetry });
  await expect(attempt(500)).rejects.toThrow('status 500, in 6 attempts');
  await expect(attempt(404)).rejects.toThrow(/status 404$/);
  expect(requests).toHaveLength(7);
});

test('each failed action shows in health without its secrets, until a test of it succeeds', async () => {
  setVariable('DOOR', 'open-sesame');
  const { url } = await startWebhook(() => 401);
  const failing = doing(
    `post: ${url}/\${DOOR}`,
    `run: [sh, -c, 'echo "wrong key $1" >&2; exit 3', sh, "\${DOOR}"]`,
    'run: no-such-program',
    '{ run: sleep 60, timeout: 0.1s }',
  );
  const { bus, call, problem, logged } = await startRules(
    `${failing}  - { name: s, when: { sound: y }, do: { call: /door/open(), timeout: 0.2s } }`,
  );
  await expect(call('test', 'r')).rejects.toThrow(
    /401.*status 3: wrong key \*\*\*.*no such program.*killed after 0.1 s/,
  );
  await expect(call('test', 's')).rejects.toThrow('call /door/open() failed');
  await expect(call('test', 't')).rejects.toThrow('There are: r, s');
  expect(await problem()).toMatch(/rule "r".*rule "s"/);
  await bus.serve('/door', { open() {} });
  await call('test', 's');
  expect(await problem()).not.toMatch('rule "s"');
  expect(logged.filter(({ code }) => code === 'ACTION_FAILED')).toHaveLength(5);
  expect(JSON.stringify([logged, await call('rules'), await problem()])).not.toMatch('sesame');
});

test('a recognizer or a named component that never comes up is unwell after a minute', async () => {
  const { events } = await startRules('rules: [{ name: r, when: { unwell: [any, ros], for: 0 } }]');
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
  onTestFinished(() => clock.mockRestore());
  await until(() => events.length === 2);
  expect(events.map(({ data }) => data.component)).toEqual(['ros', 'recognizer']);
});

test("another robot's trouble and sounds do not count for this one's hearing", async () => {
  const bus = await serverBus();
  const robot = (name, labels) =>
    standInRecognizer(bus, labels, { name, output: `${SCOPES.soundEvents}${name}` });
  const [own, other] = [await robot('own', ['dog']), await robot('other', ['cat'])];
  other.problem = 'No audio arrives.';
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  let senses: Senses | undefined;
  void followSenses(bus, `${SCOPES.soundEvents}own/`, stop.signal, (latest) => {
    senses = latest;
  });
  await until(() => senses?.components.some(({ ok }) => !ok) && senses.models.get('own'));
  expect([senses.deaf, [...senses.models]]).toEqual([undefined, [['own', ['dog']]]]);
  own.problem = 'It is paused.';
  expect(await until(() => senses.deaf)).toBe('own: It is paused.');
});

test('sounds are followed back through each stage to their own microphones', () => {
  const stage = (name, hearing, input, output) => ({ name, hearing, input, output });
  const components = [
    stage('classifier', 'names', SCOPES.segments, SCOPES.soundEvents),
    stage('detector', 'feeds', SCOPES.audio, SCOPES.segments),
    stage('door', 'feeds', '', `${SCOPES.audio}door/`),
    stage('ros', 'feeds', '/nao/audition/', `${SCOPES.audio}robot/`),
    stage('tagger', 'names', SCOPES.audio, SCOPES.tags),
  ];
  const namesOf = (branch) => upstreamOf(SCOPES.soundEvents + branch, components).map(({ name }) => name);
  expect(['', 'door/', 'robot/'].map(namesOf)).toEqual([
    ['classifier', 'detector', 'door', 'ros'],
    ['classifier', 'detector', 'door'],
    ['classifier', 'detector', 'ros'],
  ]);
});

test('a bad file leaves the rules running and names its line, and a good one replaces them', async () => {
  const about = (sound) => `rules:\n  - name: ${sound}\n    when: { sound: ${sound} }\n`;
  const { file, hear, problem, events, call } = await startRules(about('dog'));
  writeFileSync(file, `${about('cat')}    cooldown: soon\n`);
  expect(await until(problem)).toMatch(
    /rules.yaml:4: "cooldown" must be .* The earlier rules are still in use/,
  );
  await hear('dog');
  writeFileSync(`${file}.new`, about('cat'));
  renameSync(`${file}.new`, file);
  await until(async () => !(await problem()));
  for (const sound of ['dog', 'cat']) await hear(sound);
  await call('drain');
  expect(events.map(({ data }) => data.rule)).toEqual(['dog', 'cat']);
});

test('a sound that no running model knows is warned of, also once it is forgotten', async () => {
  const { bus, logged, call } = await startRules('rules: [{ name: r, when: { sound: [Dog, dgo] } }]');
  await standInRecognizer(bus, ['dog', 'cat']);
  const warned = () =>
    logged.filter(({ code }) => code === 'UNKNOWN_SOUND').map(({ msg }) => /about "(\w+)"/.exec(msg)[1]);
  expect(await until(() => warned().length > 0 && warned())).toEqual(['dgo']);
  await (await bus.remote('/recognizer/control')).call('forget', 'dog');
  await until(() => warned().length > 1);
  expect([warned(), (await call('rules')).rules[0].problems.length]).toEqual([['dgo', 'Dog'], 2]);
});
