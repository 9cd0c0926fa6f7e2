// One Chromium serves all these tests. Its microphone is a WAV of synthetic sounds.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { blockToChunk } from '../../src/audio/chunk.js';
import { writeWav } from '../../src/audio/file.js';
import { HealthReporter } from '../../src/component/health/reporter.js';
import { introspect, SoundChunk, SoundEvent, SoundSources } from '../../src/index.js';
import { ComponentList, ComponentLog, KnownSounds } from '../../src/payload/generated/messages.js';

import { loadModel, Model, train } from '../../src/sound/index.js';
import { rig, saved } from '../components/support.js';
import { soundsOn, startWebhook } from '../rules/support.js';
import { launchBrowser, openPage } from '../support/browser.js';
import { collect, openBus, serverBus, serverProcess } from '../support/buses.js';
import { scratchFolder } from '../support/folders.js';
import { LOCALLY, labelledSounds, QUICK_RECIPE, sceneOf } from '../support/labelled-sounds.js';
import { startRsb } from '../support/processes.js';
import { until } from '../support/waiting.js';
import { KINDS, kindOf, microphoneScene } from './microphone.js';
import { serveWeb } from './serve-web.js';
import { soundPublisher, startWeb, tone } from './support.js';

const HOSTILE = '<img src=x onerror=alert(1)><b>&amp;';

const folder = mkdtempSync(join(tmpdir(), 'rsb-test-'));
const microphone = join(folder, 'microphone.wav');
await writeWav(microphone, microphoneScene());

let launched: ReturnType<typeof launchBrowser> | undefined;
afterAll(async () => {
  await (await launched)?.close();
  rmSync(folder, { recursive: true });
});

/** The test fails if the page throws, breaks its own policy, or asks another server for anything. */
async function visit(context, url, prepare = () => {}) {
  const fake = ['--use-fake-ui-for-media-stream', '--use-fake-device-for-media-stream'];
  launched ??= launchBrowser(context, { args: [...fake, `--use-file-for-fake-audio-capture=${microphone}`] });
  const page = await openPage(await launched, { viewport: { width: 1100, height: 720 } });
  page.setDefaultTimeout(60_000);
  page.on('console', (line) => /Content Security Policy/.test(line.text()) && page.errors.push(line.text()));
  page.on(
    'request',
    (request) => new URL(request.url()).host !== new URL(url).host && page.errors.push(request.url()),
  );
  onTestFinished(() => expect(page.errors).toEqual([]));
  await page.addInitScript(prepare);
  await page.goto(url);
  const panel = (name) => page.locator(`section[aria-label="${name}"]`);
  const shows = (text, name) => (name ? panel(name) : page).getByText(text).first().waitFor();
  return Object.assign(page, { panel, shows });
}

/** Repeats `publish` until the page shows the text, since the page subscribes in its own time. */
async function publishUntil(publish, locator) {
  await until(async () => (await publish()) && (await locator.first().isVisible()));
}

test("in the demo, three sounds are taught through the browser's microphone and then recognised", async (context) => {
  const [cwd, temporary] = [scratchFolder(), scratchFolder()];
  const demo = startRsb(['demo', '--web'], { cwd, env: { BROWSER: 'none', TMPDIR: temporary, HOME: cwd } });
  onTestFinished(() => demo.stop('SIGINT'));
  const [uri] = await demo.printed(/socket:\S+/);
  const bus = await openBus(`${uri}?server=0`);
  const heard = await collect(bus, '/laptop/soundevent', { type: SoundEvent });
  const page = await visit(context, (await demo.printed(/http:\S+/))[0], () => {
    const { mediaDevices } = navigator;
    const open = mediaDevices.getUserMedia.bind(mediaDevices);
    mediaDevices.getUserMedia = async (wishes) =>
      Object.assign(window, { stream: await open(wishes) }).stream;
  });
  await page.shows('6 examples', 'Known sounds');
  await page.getByRole('button', { name: 'Use my microphone' }).click();
  await page.shows('Make three different sounds');
  expect(await page.evaluate(() => stream.getAudioTracks()[0].getSettings())).toMatchObject({
    echoCancellation: false,
    noiseSuppression: false,
    autoGainControl: false,
  });

  // Like a user, the test names one sound of each kind, and then corrects any wrong name.
  const [taught, recognised] = [new Set(), new Set()];
  for (let index = 0, since = Infinity; recognised.size < 3; index++) {
    const { data } = await until(() => heard[index]);
    const kind = kindOf(data.duration);
    if (index >= since && data.name === kind) recognised.add(kind);
    if (taught.has(kind) && (index < since || data.name === kind)) continue;
    await page
      .panel('Sounds')
      .locator(`li:nth-last-child(${index + 1}) button`)
      .press('Enter');
    await page.getByLabel('Name of this sound').fill(kind);
    await page.keyboard.press('Enter');
    await page.shows(`Learnt as “${kind}”`);
    if (taught.add(kind).size === 3) since = heard.length;
  }
  await page.shows('All three were recognised');
  const known = await page.panel('Known sounds').locator('.label').allInnerTexts();
  expect(known.toSorted()).toEqual(KINDS.toSorted());

  await page.getByRole('button', { name: 'Stop the microphone' }).click();
  expect(await page.evaluate(() => stream.active)).toBe(false);
  await demo.stop('SIGINT');
  expect([readdirSync(cwd), readdirSync(temporary)]).toEqual([[], []]);
}, 240_000);

test('a sound is marked where it was heard, plays when clicked, and its names stay text', async (context) => {
  const bus = await serverBus();
  const lessons = [];
  const labels = () => KnownSounds.create({ labels: [{ name: HOSTILE, examples: 1 }] });
  const learn = (lesson) => {
    lessons.push(lesson);
    throw new Error(`refused ${HOSTILE}`);
  };
  await bus.serve('/recognizer/control', { labels, learn });
  const page = await visit(context, (await serveWeb(bus)).url, () => {
    AudioBufferSourceNode.prototype.start = function () {
      window.played = this.buffer.duration;
    };
  });
  await page.shows('No audio on /nao/audio/all/');
  await page.shows(HOSTILE, 'Known sounds');
  const audio = await bus.informer('/nao/audio/all', { type: SoundChunk });
  await audio.publish({ data: new Uint8Array(3), sampleCount: 9 });
  await page.shows('Unusable audio');
  await audio.publish(blockToChunk(tone(1000, 12)), { createTime: 1e15 });
  await page.shows('−9 dB');
  const publishSound = await soundPublisher(bus);
  await publishSound({ name: 'elsewhere', source: '/nao/audio/all/robot7/' });
  const ranking = [{ name: HOSTILE, confidence: 0.75 }];
  const { eventId } = await publishSound({ name: `${HOSTILE}\u202e`, ranking }, 1e15 + 9e6);

  const mark = page.locator('.marks button');
  await mark.click();
  expect(Number.parseFloat(await mark.evaluate(({ style }) => style.left))).toBeCloseTo(75, 0);
  await page.getByRole('img', { name: 'Auditory image' }).waitFor();
  expect(await page.evaluate(() => window.played)).toBe(0.25);
  expect(await page.panel('Sounds').locator('.label').allInnerTexts()).toEqual([`${HOSTILE}\\u202e`]);
  expect(await page.getByRole('list', { name: 'Ranking' }).textContent()).toBe(`${HOSTILE}75%`);
  await page.getByLabel('Name of this sound').fill('bell');
  await page.keyboard.press('Enter');
  await page.shows(`refused ${HOSTILE}`);
  expect(lessons).toMatchObject([{ label: 'bell', sound: eventId }]);
  expect(await page.locator('main img').count()).toBe(0);
});

test('on a phone, sounds are reviewed and lessons undone, and every request shows how it ended', async (context) => {
  const trained = await train(labelledSounds(['falling', 'hiss', 'rising'], 2), {
    ...LOCALLY,
    recipe: QUICK_RECIPE,
  });
  const [bus, model] = [await serverBus(), await saved(Model.empty(QUICK_RECIPE))];
  const { start, hear, call, events } = await rig(bus.uri);
  await start('recognizer', { model });
  for (const count of [1, 2, 3]) {
    await hear(sceneOf(['trill']));
    await until(() => events.length === count);
  }
  await call('recognizer', 'install', trained.toBytes());
  expect((await call('recognizer', 'review')).groups).toMatchObject([{ count: 3 }]);
  const page = await visit(context, `${(await serveWeb(bus)).url}#lessons`);
  await page.setViewportSize({ width: 390, height: 760 });
  page.on('dialog', (dialog) => dialog.accept(dialog.type() === 'prompt' ? '*' : undefined));
  await page.shows('heard 3 times', 'To review');
  await page.getByLabel('Teach sound 2 too').uncheck();
  await page.getByLabel('Name of these sounds').fill(HOSTILE);
  await page.keyboard.press('Enter');
  for (const name of ['Forget hiss', 'Forget falling', 'Rename rising']) await page.getByLabel(name).click();
  await page.shows('stands for all classes');
  await until(async () => (await page.panel('Lessons').locator('li').count()) === 3);
  expect((await call('recognizer', 'review')).groups[0].sounds).toMatchObject([{ id: events[1].eventId }]);
  await page.getByLabel(`Play ${HOSTILE}`).first().click();
  await page.getByLabel('Undo forgot hiss').click();
  await page.shows('Undo “forgot hiss”: done.');
  expect((await loadModel(model)).lessons.map(({ label }) => label)).toEqual([HOSTILE, 'falling']);
  expect(
    await page
      .getByRole('alert')
      .filter({ hasText: /play|clip/i })
      .count(),
  ).toBe(0);
  expect(await page.locator('main').evaluate((main) => main.scrollWidth - main.clientWidth)).toBe(0);
});

test('a hidden page takes no audio, a denied microphone is explained, and the theme is kept', async (context) => {
  const bus = await serverBus();
  const page = await visit(context, (await serveWeb(bus)).url, () => {
    navigator.mediaDevices.getUserMedia = () => Promise.reject(new DOMException('', 'NotAllowedError'));
  });
  const observer = await introspect(bus, { responseTimeout: 100 });
  const participants = () =>
    observer.hosts.flatMap((host) => host.processes).flatMap((one) => one.participants);
  for (const hidden of [false, true, false]) {
    await page.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, hidden);
    await until(() => participants().some(({ scope }) => scope === '/nao/audio/all/') !== hidden);
  }
  await page.getByRole('button', { name: 'Use my microphone' }).click();
  await page.shows('Allow it beside the address bar');

  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.getByLabel('Switch to the dark theme').click();
  await page.reload();
  await page.getByLabel('Switch to the light theme').waitFor();
  expect(await background()).not.toBe(light);
});

test('the Bus view shows a camera without receiving it, and works by keyboard', async (context) => {
  const bus = await serverBus();
  await bus.serve('/robot', { echo: (value) => value });
  const camera = await bus.informer('/camera');
  const page = await visit(context, `${(await serveWeb(bus)).url}#bus`, () => {
    window.received = 0;
    window.WebSocket = class extends WebSocket {
      constructor(...args) {
        super(...args);
        this.addEventListener('message', ({ data }) => (window.received += data.byteLength));
      }
    };
  });
  const picture = new Uint8Array(2 ** 20);
  const timer = setInterval(() => camera.publish(picture, { userInfos: { lens: HOSTILE } }), 100);
  onTestFinished(() => clearInterval(timer));
  await page.getByRole('treeitem', { name: /^camera.*1\.0 MiB/ }).waitFor();
  await page.getByRole('treeitem', { name: /^robot/ }).waitFor();
  await page.getByLabel('Measure').focus();
  for (const key of ['Tab', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  await page.shows('publishes', 'Participants');
  await page.panel('Events').locator('li:last-child button').press('Enter');
  await page.shows(HOSTILE, 'Events');
  clearInterval(timer);
  expect(await page.evaluate(() => window.received)).toBeLessThan(picture.length);

  await page.getByRole('treeitem', { name: /^robot/ }).press('ArrowRight');
  await page.getByRole('treeitem', { name: /^echo/ }).press('Enter');
  await page.getByLabel('Argument').fill(`"${HOSTILE}"`);
  await page.keyboard.press('Enter');
  await page.shows(`"${HOSTILE}"`, 'Call a method');
  await page.getByLabel('Argument').fill('unquoted');
  await page.keyboard.press('Enter');
  await page.shows('Text needs double quotes', 'Call a method');
  expect(await page.locator('main img').count()).toBe(0);
});

test('the Bus view sets parameters, and a call shows its progress, is cancelled, and ends with rsb web', async (context) => {
  const bus = await serverBus();
  const signals = [];
  await bus.serve('/robot', {
    poem: () => 'la '.repeat(1000),
    walk: (_, { progress, signal }) =>
      new Promise(() => [signals.push(signal), progress({ fraction: 0.5, message: HOSTILE })]),
  });
  await (await bus.informer('/robot', { retain: true })).publish('asleep', { scope: '/robot/walk' });
  await (await rig(bus.uri)).start('detector');
  const changes = await collect(bus, '/rsb/parameters/detector');
  const web = await startWeb(bus);
  const page = await visit(context, `${web.url}#bus`);
  await page.getByLabel('Component', { exact: true }).selectOption('detector');
  for (const value of ['0', '6']) {
    await page.getByLabel('threshold').fill(value);
    await page.keyboard.press('Enter');
    if (value === '0') await page.shows('threshold must be a number from 1 to 100', 'Parameters');
  }
  await until(() => changes[0]?.data.value === '6');

  const call = page.getByRole('button', { name: 'Call', exact: true });
  await page.getByLabel('Method', { exact: true }).fill('/robot/poem');
  await page.getByLabel('Timeout').selectOption('300');
  await call.click();
  await page.shows(`"${'la '.repeat(1000)}"`, 'Call a method');
  await page.getByLabel('Filter the scopes').fill('walk');
  await page.getByRole('treeitem', { name: /^walk/ }).click();
  await page.locator('.call output').waitFor({ state: 'detached' });
  await page.shows('retained"asleep"', 'Events');
  await page.shows('publishes', 'Participants');

  await call.click();
  await page.shows(HOSTILE, 'Call a method');
  await page.getByRole('button', { name: 'Cancel' }).click();
  await until(() => signals[0].aborted);
  await call.click();
  await until(() => signals.length === 2);
  await web.stop('SIGKILL');
  await page.shows('The connection to rsb web was lost', 'Call a method');
});

test("the System view starts and stops a launcher's components, and shows their logs", async (context) => {
  const bus = await serverBus();
  const talker = { command: ['sh', '-c', 'echo "$0"; exec sleep 600', HOSTILE], tab: 'Senses' };
  const cwd = scratchFolder({ 'robot.yaml': JSON.stringify({ components: { talker } }) });
  const args = ['launch', 'robot.yaml', '--no-auto', '--scope', '/robot2', '--state-folder', 'state'];
  const launcher = startRsb(args, { cwd, env: bus.env });
  onTestFinished(() => launcher.stop());
  const page = await visit(context, `${(await serveWeb(bus)).url}#system`);
  await page.getByRole('heading', { name: 'Senses' }).waitFor();
  await page.getByRole('button', { name: 'Start talker', exact: true }).click();
  await page.shows('1 of 1 running');
  await page.shows(HOSTILE, 'Log');
  await page.getByRole('button', { name: 'Stop talker' }).click();
  await page.shows(/^stopped$/);
  const { components } = await (await bus.remote('/robot2/control')).call('list');
  expect(components).toMatchObject([{ name: 'talker', state: 'stopped' }]);
});

test('the page says what is away, and recovers when the bus or rsb web restarts', async (context) => {
  const server = await serverProcess();
  const web = await startWeb(server);
  const page = await visit(context, web.url);
  const publishSound = await soundPublisher(await openBus(server.uri));
  const hears = (name) => publishUntil(() => publishSound({ name }), page.panel('Sounds').getByText(name));
  await hears('first');

  await server.stop('SIGKILL');
  await page.shows('The bus is away');
  await serverProcess({ port: server.port });
  await page.shows(/^connected$/);
  await hears('second');

  await web.stop('SIGKILL');
  await page.shows('The console’s server is away');
  await startWeb(server, [], { port: web.port });
  await page.shows(/^connected$/);
  await hears('third');
  expect(await page.getByRole('alert').count()).toBe(0);
});

test('a token is asked for, and leaves the address bar at once', async (context) => {
  const token = 'a+b/c=';
  const web = await startWeb(await serverBus(), [], { env: { RSB_TRANSPORT_WS_TOKEN: token } });
  const page = await visit(context, `${web.url}?token=guess`);
  await page.shows('The token is wrong');
  expect(page.url()).toBe(web.url);
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');
  await page.shows(/^connected$/);

  const other = await visit(context, `${web.url}#token=${token}`);
  await other.shows(/^connected$/);
  expect(await other.evaluate(() => [location.href, localStorage.token])).toEqual([web.url, undefined]);
  expect(web.stdout + web.stderr).not.toContain(token);
});

test('the Hearing view warns of a muted microphone and of its rate, until there is sound again', async (context) => {
  const bus = await serverBus();
  const page = await visit(context, (await serveWeb(bus)).url);
  const audio = await bus.informer('/nao/audio/all', { type: SoundChunk });
  const warnings = page.getByRole('status', { name: 'Warnings about the audio' });
  let seconds = 0;
  const send = (sound, userInfos?) =>
    audio.publish(blockToChunk(sound), { createTime: 1e15 + 1e6 * seconds++, userInfos });
  const muted = () =>
    send({ samples: new Float32Array(16_000), rate: 16_000 }, { 'soundrec:rate-fault': HOSTILE });
  await publishUntil(muted, warnings.getByText('The audio is silent'));
  await publishUntil(muted, warnings.getByText(HOSTILE));
  await until(async () => (await send(tone(440, 1))) && !(await warnings.textContent()).includes('silent'));
});

test('sounds are named in lanes as they begin, and can be tuned and marked as false alarms', async (context) => {
  const bus = await serverBus();
  const robot = await openBus(bus.uri);
  const [ignored, settings] = [[], ['0.4']];
  const labels = () =>
    KnownSounds.create({
      labels: [{ name: 'door bell', examples: 1, sensitivity: Number(settings.at(-1).split('=').at(-1)) }],
      sensitivity: 0.4,
    });
  await robot.serve('/recognizer/control', {
    labels,
    learn: labels,
    ignore: (id) => ignored.push(id) && labels(),
    sensitivity: (setting) => (setting ? settings.push(setting) && settings : settings).join(' '),
  });
  const onsets = await robot.informer('/nao/audition/onset', { type: SoundEvent });
  const sounds = await robot.informer('/nao/audition/soundevent', { type: SoundEvent });
  const audio = await bus.informer('/nao/audio/all', { type: SoundChunk });
  const page = await visit(context, (await serveWeb(bus)).url);
  await page.shows('door bell', 'Known sounds');
  await audio.publish(blockToChunk(tone(1000, 12)), { createTime: 1e15 });
  await page.shows('−9 dB');

  await onsets.publish({ name: 'alarm' }, { createTime: 1e15 - 50e6 });
  const createTime = 1e15 + 6e6;
  const early = await onsets.publish({ name: 'knock' }, { createTime });
  await page.shows('knock', 'Sounds');
  const places = await page
    .locator('.marks .sounding')
    .evaluateAll((marks) =>
      marks.map(({ style }) => [Math.round(Number.parseFloat(style.left)), style.getPropertyValue('--lane')]),
    );
  expect(places).toEqual([
    [0, '0'],
    [50, '1'],
  ]);
  await page.panel('Sounds').getByText('knock').click();
  const falseAlarm = page.getByRole('button', { name: 'False alarm' });
  expect(await falseAlarm.isDisabled()).toBe(true);
  const { eventId } = await sounds.publish(
    { name: 'door bell', duration: 1 },
    { createTime, causes: [early] },
  );
  await falseAlarm.click();
  await page.shows('Learnt as a false alarm');
  expect(ignored).toEqual([eventId]);

  await page.getByLabel('Sensitivity of').selectOption('door bell');
  await page.getByRole('slider').press('ArrowRight');
  await until(() => settings.includes('door bell=0.45'));
  await page.shows('0.45', 'Known sounds');
  await page.getByLabel('Sensitivity of').selectOption('');
  await page.shows('0.40', 'Known sounds');

  await robot.close();
  await page.shows('end not heard', 'Sounds');
  expect(await page.panel('Sounds').locator('.label').allInnerTexts()).toEqual(['false alarm', 'alarm']);
});

test('the System view ends a crash loop, keeps its launcher, and every view shows trouble', async (context) => {
  const bus = await serverBus();
  const launcher = async (scope, component) => {
    const orders = [];
    const list = () => ComponentList.create({ components: [component] });
    const order = (verb) => () => {
      orders.push(verb);
      Object.assign(component, { restarting: false });
      return list();
    };
    const lines = [JSON.stringify({ level: 50, msg: 'cannot go on', err: { message: 'the arm is off' } })];
    const log = () => ComponentLog.create({ lines });
    const server = await bus.serve(`${scope}control`, {
      list,
      log,
      start: order('start'),
      stop: order('stop'),
    });
    return Object.assign(server, { orders });
  };
  const first = await launcher('/a/', { name: 'arm', state: 'stopped', restarting: true });
  const second = await launcher('/b/', { name: 'arm', state: 'running' });
  const arm = new HealthReporter('arm', { info() {}, warn() {} });
  arm.checks.report('joint', HOSTILE);
  await arm.start([bus]);
  const page = await visit(context, `${(await serveWeb(bus)).url}#bus`);
  await page.getByRole('link', { name: `arm: ${HOSTILE}` }).click();
  await page.shows(HOSTILE, 'Health');
  await page.shows('cannot go on: the arm is off', 'Log');

  await page.getByRole('button', { name: 'Stop arm' }).click();
  await page.getByRole('button', { name: 'Start arm', exact: true }).dispatchEvent('click', { detail: 2 });
  await first.close();
  arm.end('It was stopped.');
  await page.shows('The launcher does not answer');
  expect(await page.getByLabel('Launcher').inputValue()).toBe('/a/');
  expect([first.orders, second.orders]).toEqual([['stop'], []]);
  await page.getByRole('button', { name: 'Forget arm' }).click();
  await page.shows('No component runs', 'Health');
});

test('the console draws a source on its side of the robot, with the name of its sound as text', async (context) => {
  const bus = await serverBus();
  const page = await visit(context, `${(await serveWeb(bus)).url}#sources`);
  const direction = { azimuth: Math.PI / 2, elevation: 0 };
  const source = { info: { id: 1 }, direction, confidence: 0.9, active: true };
  const [located, named] = await Promise.all(
    ['direction', 'soundevent'].map((scope) => bus.informer(`/nao/audition/${scope}`)),
  );
  const name = page.locator('.compass .source .name');
  await until(
    async () =>
      (await located.publish(SoundSources.create({ sources: [source] }))) &&
      (await named.publish(SoundEvent.create({ name: '<b>knock', direction, directionConfidence: 0.8 }))) &&
      name.isVisible(),
  );
  const picture = await page.locator('.compass').evaluate((svg) => {
    const circle = svg.querySelector('.source circle');
    return [
      svg.querySelector('.source .name').textContent,
      ...['cx', 'cy'].map((key) => Math.round(circle.getAttribute(key)) + 0),
    ];
  });
  expect(picture).toEqual(['<b>knock', -78, 0]);
  await page.getByText('No source now').waitFor();
  for (const view of ['Bus', 'Sources']) await page.getByRole('link', { name: view, exact: true }).click();
  await page.shows('<b>knock', 'Located sounds');
  await page.setViewportSize({ width: 390, height: 760 });
  const label = page.panel('Located sounds').locator('.label').first();
  expect(await label.evaluate((name) => name.scrollWidth - name.clientWidth)).toBe(0);
});

test('the console shows rules and alerts as text, tests a rule, and says when the rules are gone', async (context) => {
  const [bus, { url, requests }] = await Promise.all([serverBus(), startWebhook(() => 404)]);
  const text = `rules: [{ name: <i>door, when: { sound: any }, cooldown: 1h, do: { post: "${url}/secret" } }]`;
  const cwd = scratchFolder({ 'rules.yaml': text });
  const rules = startRsb(['run', 'rules', '-f', 'rules.yaml', '-i', bus.uri], { cwd });
  const [web] = await Promise.all([serveWeb(bus), rules.printed(/running/)]);
  const page = await visit(context, `${web.url}#alerts`);
  await page.getByText('any sound, at most once in 1 h').waitFor();
  await (await soundsOn(bus))('<b>knock');
  await page.getByRole('region', { name: 'Alerts' }).getByText('<b>knock').waitFor();
  await page.getByRole('region', { name: 'Rules' }).getByText('status 404').waitFor();
  page.on('dialog', (dialog) => dialog.accept());
  await page.getByRole('button', { name: 'Test <i>door' }).click();
  await page.getByText('a test', { exact: true }).waitFor();
  expect(JSON.parse(requests[1].body).reason).toBe('a test');
  expect(await page.locator('body').innerText()).not.toMatch('secret');
  await rules.stop();
  await page.getByText('do not answer').waitFor();
});

test("a tagger's sound is listed, plays, and is taught to a recognizer with its audio", async (context) => {
  const bus = await serverBus();
  const lessons = [];
  const labels = () =>
    KnownSounds.create({
      labels: [
        { name: 'knock', examples: 0 },
        { name: 'cup', examples: 1 },
      ],
    });
  await bus.serve('/recognizer/control', { labels, learn: (lesson) => lessons.push(lesson) && labels() });
  const page = await visit(context, (await serveWeb(bus)).url);
  await page.shows('built in', 'Known sounds');
  expect(await page.panel('Known sounds').locator('.label').allInnerTexts()).toEqual(['cup', 'knock']);
  const [audio, tags] = [await bus.informer('/nao/audition/tagged'), await bus.informer('/nao/audition/tag')];
  const causes = [await audio.publish(blockToChunk(tone(1000, 0.5)))];
  await tags.publish(SoundEvent.create({ name: 'Bark', confidence: 0.6, duration: 0.5 }), { causes });
  await page.panel('Sounds').getByText('Bark').click();
  await page.getByRole('button', { name: 'Play' }).click();
  await page.getByLabel('Name of this sound').fill('rex');
  await page.keyboard.press('Enter');
  expect(await until(() => lessons[0])).toMatchObject({
    label: 'rex',
    audio: { sampleCount: tone(1000, 0.5).samples.length },
  });
});
