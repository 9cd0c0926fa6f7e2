import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { build } from 'esbuild';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import * as nodeEntry from '../src/index.js';
import { Hello } from '../src/payload/generated/messages.js';
import { Hub } from '../src/transport/hub.js';
import { StreamServer } from '../src/transport/stream/stream-server.js';
import { Admission } from '../src/transport/websocket/admission.js';
import { sharedPortConnector } from '../src/transport/websocket/upgrade.js';
import { launchBrowser, openPage } from './support/browser.js';
import { collect, openBus } from './support/buses.js';
import { freePort } from './support/ports.js';
import { PROJECT, startRsb } from './support/processes.js';
import { until } from './support/waiting.js';

let launched: ReturnType<typeof launchBrowser> | undefined;
afterAll(async () => (await launched)?.close());

const PAGE = `<title>Panel</title><script type="module">import * as rsb from '/rsb.js';
  Object.assign(window, { rsb, log: [], seen: [] });
  window.join = async (uri, options) => {
    const onStatus = ({ connected }) => log.push(connected);
    window.bus = await rsb.connect(uri, { onError: ({ message }) => log.push(message), onStatus, ...options });
  };</script>`;

/** Loads a page that has the bundle as `rsb`, and `join()` to connect `bus`. */
async function visit(context, { host = '127.0.0.1', path = '/', prepare = () => {} } = {}) {
  launched ??= launchBrowser(context);
  const page = await openPage(await launched);
  const site = createServer(({ url }, response) => {
    response.setHeader('Content-Type', url === '/rsb.js' ? 'text/javascript' : 'text/html');
    response.end(url === '/rsb.js' ? readFileSync(`${PROJECT}/dist/web/rsb.js`) : PAGE);
  }).listen(0, '127.0.0.1');
  await once(site, 'listening');
  onTestFinished(() => void site.close());
  const { port } = site.address();
  await page.addInitScript(prepare);
  await page.goto(`http://${host}:${port}${path}`);
  const join = (uri, options) => page.evaluate((args) => window.join(...args), [uri, options]);
  return Object.assign(page, { site, port, join, log: () => page.evaluate(() => log) });
}

async function serve(query = '', port = 0) {
  const bus = await openBus(`ws://127.0.0.1:${port}?server=1&${query}`);
  return Object.assign(bus, { url: bus.urls[0] });
}

test('a bundler finds no Node import, and the same exports as in Node', async () => {
  const { metafile } = await build({
    stdin: { contents: "export * from 'rsb-node/browser'", resolveDir: PROJECT },
    bundle: true,
    format: 'esm',
    external: ['node:*'],
    metafile: true,
    write: false,
  });
  const [{ imports, exports }] = Object.values(metafile.outputs);
  expect(imports).toEqual([]);
  expect(exports.sort()).toEqual(Object.keys(nodeEntry).sort());
});

test('a page exchanges events and calls with a socket client of the same server', async (context) => {
  const page = await visit(context);
  const [socketPort, wsPort] = [await freePort(), await freePort()];
  const server = startRsb(['server', `socket://127.0.0.1:${socketPort}`, `ws://127.0.0.1:${wsPort}`]);
  await server.printed(/ws:/);
  const robot = await openBus(`socket://127.0.0.1:${socketPort}?server=0`);
  await robot.serve('/robot', { echo: (value) => value, fail: () => Promise.reject(new Error('jammed')) });
  const sounds = await collect(robot, '/sound');
  await page.join(`ws://127.0.0.1:${wsPort}`);

  const results = await page.evaluate(async () => {
    await bus.serve('/panel', { title: () => document.title });
    const reader = await bus.reader('/sound', { type: rsb.SoundEvent });
    await (await bus.informer('/sound')).publish(rsb.SoundEvent.create({ name: 'knock' }));
    const remote = await bus.remote('/robot');
    const large = new Uint8Array(20e6).fill(7).fill(9, -1);
    const echoed = await remote.call('echo', large, { timeout: 60_000 });
    return {
      own: (await reader[Symbol.asyncIterator]().next()).value.data.name,
      exact: await remote.call('echo', 2n ** 53n + 1n),
      large: [echoed.length, echoed[0], echoed.at(-1)],
      failure: await remote.call('fail').catch((error) => [error.name, error.remoteMessage]),
    };
  });
  expect(results).toEqual({
    own: 'knock',
    exact: 2n ** 53n + 1n,
    large: [20e6, 7, 9],
    failure: ['RemoteError', 'jammed'],
  });
  expect(sounds.map(({ data }) => data.name)).toEqual(['knock']);
  expect(await (await robot.remote('/panel')).call('title')).toBe('Panel');
  expect(page.errors).toEqual([]);
});

test('closing a page’s bus sends all that was published', async (context) => {
  const [page, server] = await Promise.all([visit(context), serve()]);
  const events = await collect(server, '/count');
  await page.join(server.url);
  await page.evaluate(async () => {
    const informer = await bus.informer('/count');
    for (let count = 0; count < 5000; count++) await informer.publish(count);
    await bus.close();
  });
  await until(() => events.length === 5000);
  expect(events.every(({ data }, index) => data === index)).toBe(true);
  expect(await page.log()).toEqual([]);
});

test('a page is known to introspection, without its token', async (context) => {
  const page = await visit(context, { path: '/panel?token=s3crét#s3crét' });
  const server = await serve('token=s3crét');
  const hellos = await collect(server, '/__rsb/introspection', { type: Hello });
  await page.join(server.url, { token: 's3crét' });
  await page.evaluate(() => bus.informer('/from/page').then(() => {}));
  const { data } = await until(() => hellos.find((event) => event.data.scope === '/from/page/'));
  expect(data.process).toMatchObject({
    displayName: 'Panel',
    programName: `http://127.0.0.1:${page.port}/panel`,
  });
  expect(data.transport).toEqual([server.url]);
});

test('a page is told why it cannot connect', async (context) => {
  const page = await visit(context, { host: 'elsewhere.test' });
  const [open, guarded] = [
    await serve(),
    await serve(`token=right&origins=http://elsewhere.test:${page.port}`),
  ];
  await expect(page.join(open.url)).rejects.toThrow(/origin is not allowed/);
  await expect(page.join(open.url.replace('127.0.0.1', 'elsewhere.test'))).rejects.toThrow(
    /only to localhost/,
  );
  await expect(page.join(guarded.url)).rejects.toThrow(/needs a token/);
  await expect(page.join(guarded.url, { token: 'wrong' })).rejects.toThrow(/token is wrong/);
  await expect(page.join(`ws://127.0.0.1:${await freePort()}`)).rejects.toThrow(/Check that "rsb server/);
  await expect(page.join('socket://127.0.0.1')).rejects.toThrow(/only use ws/);
  await page.join(guarded.url, { token: 'right' });
});

test('without a URI a page joins the server that it came from', async (context) => {
  const page = await visit(context);
  const url = `ws://127.0.0.1:${page.port}`;
  const connector = sharedPortConnector(page.site, new Admission({ host: '127.0.0.1' }), {
    url,
    port: page.port,
  });
  const server = await StreamServer.start(connector, new Hub(), () => {});
  onTestFinished(() => server.close());
  await page.join();
  expect(await page.evaluate(() => bus.urls)).toEqual([url]);
});

test('listeners and methods of a page resume when the server is back', async (context) => {
  const port = await freePort();
  const [page, first] = await Promise.all([visit(context), serve('', port)]);
  await page.join(first.url);
  await page.evaluate(async () => {
    await bus.listen('/news', ({ data }) => seen.push(data));
    await bus.serve('/panel', { seen: () => seen.join() });
  });
  await first.close();
  const second = await serve('', port);
  await until(async () => (await page.log()).at(-1) === true);
  await (await second.informer('/news')).publish('again');
  expect(await (await second.remote('/panel')).call('seen')).toBe('again');
  expect(await page.log()).toEqual([false, true]);
});

test('a page whose timers do not fire, as in a hidden tab, stays connected and keeps up', async (context) => {
  const prepare = () => {
    const { setTimeout: timeout, setInterval: interval } = window;
    window.setTimeout = (task) => timeout(task, 60_000);
    window.setInterval = (task) => interval(task, 60_000);
  };
  const [page, server] = await Promise.all([visit(context, { prepare }), serve('silencetimeout=2')]);
  await page.join(server.url);
  await page.evaluate(async () => {
    // Longer than a time slice, so that the listener has to yield between events.
    const work = () => {
      for (const start = performance.now(); performance.now() - start < 25; );
    };
    await bus.listen('/jobs', ({ data }) => seen.push(data) && work());
  });
  // The time that passes is what is tested: the server would have dropped a silent page by now.
  await new Promise((resolve) => setTimeout(resolve, 3000));
  const informer = await server.informer('/jobs');
  for (const count of [0, 1, 2, 3]) await informer.publish(count);
  await until(() => page.evaluate(() => seen.length === 4));
  expect([await page.log(), server.errors]).toEqual([[], []]);
});
