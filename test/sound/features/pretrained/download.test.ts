import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { NAMED_NETWORKS, readNetwork } from '../../../../src/sound/features/pretrained/file.js';
import { loadTagger, withNetwork } from '../../../../src/sound/index.js';
import { scratchFolder } from '../../../support/folders.js';
import { rsb } from '../../../support/processes.js';
import { checkpointOf, tinyTensors } from '../../../support/tiny-checkpoint.js';
import { CLASS_TABLE, TINY_CLASSES, tinyNetwork, tinyNetworkFile } from '../../../support/tiny-network.js';

const { onnx, weights } = tinyNetwork({ weightsIn: 'tiny.onnx.data' });
const checkpoint = checkpointOf(tinyTensors());
const sum = (bytes) => createHash('sha256').update(bytes).digest('hex');
const BOTH = `#sha256=${sum(onnx)},${sum(weights)}`;

/** A server on loopback, and an empty cache. */
async function serve() {
  process.env.XDG_CACHE_HOME = scratchFolder();
  const files = {
    '/v1/tiny.onnx': onnx,
    '/store/1': weights,
    '/names.csv': CLASS_TABLE,
    '/tiny.pt': checkpoint,
    '/page.pt': '<html>',
  };
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    if (url === '/v1/tiny.onnx.data') response.writeHead(302, { location: '/store/1' }).end();
    else if (url === '/round') response.writeHead(302, { location: url }).end();
    else if (url.startsWith('http:')) response.end(checkpoint);
    else if (url === '/huge') response.writeHead(200, { 'content-length': 2 ** 30 }).write('x');
    else if (url === '/cut')
      response.writeHead(200, { 'content-length': 99 }).write('x', () => response.destroy());
    else if (url in files) response.end(files[url]);
    else response.writeHead(404).end();
  }).listen(0, '127.0.0.1');
  server.on('connect', ({ url }, socket) => {
    asked.push(`CONNECT ${url}`);
    socket.end('HTTP/1.1 407 Who are you\r\n\r\n');
  });
  await once(server, 'listening');
  onTestFinished(() => void vi.unstubAllEnvs());
  onTestFinished(() => void server.close().closeAllConnections());
  const cache = join(process.env.XDG_CACHE_HOME, 'rsb-node', 'networks');
  return { site: `http://127.0.0.1:${server.address().port}`, asked, cache };
}

test('a network, its weights and its names are downloaded once with a bar, and again only if the copy is damaged', async () => {
  const { site, asked, cache } = await serve();
  const [url, classes] = [`${site}/v1/tiny.onnx${BOTH}`, `${site}/names.csv#sha256=${sum(CLASS_TABLE)}`];
  const { stdout, stderr } = await rsb(['sound', 'tag', '--onnx', url, '--classes', classes, '--list']);
  expect(stdout.trim().split('\n')).toEqual(Object.keys(TINY_CLASSES));
  expect(stderr).toContain('Downloading tiny.onnx.data [####################]');
  expect(asked.splice(0)).toEqual(['/v1/tiny.onnx', '/v1/tiny.onnx.data', '/store/1', '/names.csv']);
  expect(await withNetwork(url)).toEqual(await withNetwork(tinyNetworkFile()));
  await expect(loadTagger(url)).rejects.toThrow(/give a list with --classes/);
  expect(asked).toEqual([]);
  writeFileSync(join(cache, sum(onnx)), 'damaged');
  await withNetwork(url);
  expect(asked).toEqual(['/v1/tiny.onnx']);
});

test('no ONNX file is fetched without its checksum', async () => {
  const { site, asked } = await serve();
  for (const ending of ['', '#sha256=abc'])
    await expect(withNetwork(`${site}/v1/tiny.onnx${ending}`)).rejects.toThrow(/needs its checksum/);
  expect(asked).toEqual([]);
  await expect(withNetwork(`${site}/v1/tiny.onnx#SHA256=${sum(onnx).toUpperCase()}`)).rejects.toThrow(
    /"tiny.onnx.data", which needs a checksum too/,
  );
  expect(asked).toEqual(['/v1/tiny.onnx']);
});

test.for([
  ['/names.csv', /has the checksum \w+, not \w+, so it was discarded/],
  ['/missing', /Cannot download .*status 404/],
  ['/huge', /larger than the limit of 512 MiB/],
  ['/cut', /Cannot download/],
  ['/round', /redirected without end/],
])('the failed download of %s keeps nothing', async ([path, message]) => {
  const { site, cache } = await serve();
  await expect(withNetwork(`${site}${path}${BOTH}`)).rejects.toThrow(message);
  expect(readdirSync(cache)).toEqual([]);
});

/** Makes the name `tiny` stand for `url`, with the checkpoint's checksum. */
function name(url) {
  NAMED_NETWORKS.set('tiny', `${url}#sha256=${sum(checkpoint)}`);
  vi.stubEnv('RSB_NETWORK', 'tiny');
}

test('two readers of a named network may start at once, and a third asks the server nothing', async () => {
  const { site, asked, cache } = await serve();
  name(`${site}/tiny.pt`);
  const networks = [...(await Promise.all([readNetwork(), readNetwork()])), await readNetwork()];
  expect(networks.map(({ digest }) => digest)).toEqual(Array(3).fill(sum(checkpoint)));
  expect(asked).toEqual(['/tiny.pt', '/tiny.pt']);
  expect(readdirSync(cache)).toEqual([sum(checkpoint)]);
  await expect(readNetwork('mn4')).rejects.toThrow(/no network called "mn4". Give mn04, mn10/);
});

test.for(['/missing', '/page.pt'])(
  'after %s, the message gives the address and a place that works',
  async (path) => {
    const { site } = await serve();
    name(site + path);
    const { message } = await readNetwork().catch((error) => error);
    expect(message).toContain(site + path);
    writeFileSync(message.match(/save it as (.*)$/)[1], checkpoint);
    expect((await readNetwork()).digest).toBe(sum(checkpoint));
  },
);

test("a checkpoint's URL needs no checksum, but only a checkpoint is kept", async () => {
  const { site, asked, cache } = await serve();
  await expect(readNetwork(`${site}/page.pt`)).rejects.toThrow(/is no checkpoint/);
  expect(readdirSync(cache)).toEqual([]);
  expect(await readNetwork(`${site}/tiny.pt`)).toBe(await readNetwork(`${site}/tiny.pt`));
  expect(asked).toEqual(['/page.pt', '/tiny.pt']);
});

test('downloads obey http_proxy, https_proxy and no_proxy', async () => {
  const [proxy, { site, asked }] = [await serve(), await serve()];
  const { host } = new URL(site);
  for (const variable of ['no_proxy', 'NO_PROXY', 'npm_config_no_proxy']) vi.stubEnv(variable, '');
  vi.stubEnv('http_proxy', proxy.site);
  vi.stubEnv('HTTPS_PROXY', new URL(proxy.site).host);
  await readNetwork(`${site}/other.pt`);
  await expect(readNetwork(`https://${host}/tiny.pt`)).rejects.toThrow(/status 407/);
  vi.stubEnv('no_proxy', '127.0.0.1');
  await readNetwork(`${site}/tiny.pt`);
  expect([proxy.asked, asked]).toEqual([[`${site}/other.pt`, `CONNECT ${host}`], ['/tiny.pt']]);
});
