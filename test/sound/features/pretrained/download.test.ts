import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadTagger, withNetwork } from '../../../../src/sound/index.js';
import { scratchFolder } from '../../../support/folders.js';
import { rsb } from '../../../support/processes.js';
import { CLASS_TABLE, TINY_CLASSES, tinyNetwork, tinyNetworkFile } from '../../../support/tiny-network.js';

const { onnx, weights } = tinyNetwork({ weightsIn: 'tiny.onnx.data' });
const sum = (bytes) => createHash('sha256').update(bytes).digest('hex');
const BOTH = `#sha256=${sum(onnx)},${sum(weights)}`;

/** A server on loopback, and an empty cache. */
async function serve() {
  process.env.XDG_CACHE_HOME = scratchFolder();
  const files = { '/v1/tiny.onnx': onnx, '/store/1': weights, '/names.csv': CLASS_TABLE };
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    if (url === '/v1/tiny.onnx.data') response.writeHead(302, { location: '/store/1' }).end();
    else if (url === '/huge') response.writeHead(200, { 'content-length': 2 ** 30 }).write('x');
    else if (url === '/cut')
      response.writeHead(200, { 'content-length': 99 }).write('x', () => response.destroy());
    else if (url in files) response.end(files[url]);
    else response.writeHead(404).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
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

test('nothing is fetched without its checksum', async () => {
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
])('the failed download of %s keeps nothing', async ([path, message]) => {
  const { site, cache } = await serve();
  await expect(withNetwork(`${site}${path}${BOTH}`)).rejects.toThrow(message);
  expect(readdirSync(cache)).toEqual([]);
});
