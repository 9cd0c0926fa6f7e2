// Installs the package into an empty folder as users do. It needs the npm registry, so `npm test`
// leaves it out: run `npm run test:package`.
import { once } from 'node:events';
import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/folders.js';
import { freePort } from '../support/ports.js';
import { jsonLines, PROJECT, start } from '../support/processes.js';

async function succeed(cwd, program, ...args) {
  const result = await start(program, args, { cwd, input: '' }).exited;
  expect(result.code, `${program} ${args.join(' ')}\n${result.stdout}${result.stderr}`).toBe(0);
  return result.stdout;
}

const SOURCES = {
  async 'npm pack'() {
    const folder = scratchFolder();
    await succeed(PROJECT, 'npm', 'pack', '--pack-destination', folder);
    return join(folder, readdirSync(folder)[0]);
  },
  // A repository of its own holds the working tree, so that uncommitted changes are checked too.
  async 'a git URL'() {
    const folder = scratchFolder();
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
    await succeed(folder, 'git', 'init');
    await succeed(folder, 'git', '--work-tree', PROJECT, 'add', '--all');
    await succeed(folder, 'git', ...author, 'commit', '--message', 'Snapshot');
    return `git+${pathToFileURL(folder).href}`;
  },
};

function checkContents(cwd) {
  const files = readdirSync(join(cwd, 'node_modules/rsb-node'), { recursive: true });
  for (const pattern of [
    /SoundChunk\.proto$/,
    /\.wasm$/,
    /\.html$/,
    /vdemo_standard_component_suffix\.sh$/,
  ]) {
    expect(files).toContainEqual(expect.stringMatching(pattern));
  }
  expect(files.filter((name) => /^(?:dist\/)?(?:test|scripts)\b|\.test\.|\.cache$/.test(name))).toEqual([]);
  expect(files.filter((name) => /\.(?:pt|onnx)$/.test(name))).toEqual([]);
  expect(existsSync(join(cwd, 'node_modules/vitest'))).toBe(false);
}

async function checkDemo(cwd) {
  const lines = jsonLines(await succeed(cwd, 'npx', 'rsb', 'demo', '--json', '--rate', '8'));
  expect(lines.filter(({ label, truth }) => label && label === truth).length).toBeGreaterThan(8);
}

/** A loopback server stands in for the download. A clone without ../shared beside it has no weights to serve. */
async function checkHearing(cwd) {
  const data = join(PROJECT, '../shared/data');
  if (!existsSync(data)) return process.stderr.write('skipped, needs ../shared/data: rsb hear\n');
  const server = createServer((_, response) => response.end(readFileSync(join(data, 'mn04/mn04_as.pt'))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const env = {
    RSB_NETWORK: `http://127.0.0.1:${server.address().port}/mn04.pt`,
    RSB_TRANSPORT_SOCKET_PORT: String(await freePort()),
    XDG_CACHE_HOME: cwd,
    XDG_DATA_HOME: cwd,
  };
  const bark = join(data, 'esc10/001 - Dog bark/1-30226-A.ogg');
  const words = ['rsb', 'hear', '--sounds', 'smoke-alarm,doorbell,dog', '-f', bark, '--json'];
  const { stdout, stderr } = await start('npx', words, { cwd, env, input: '' }).exited.finally(() =>
    server.close(),
  );
  expect(jsonLines(stdout), stderr).toMatchObject([{ label: 'dog' }]);
}

async function checkConsole(cwd) {
  const [port, busPort] = [await freePort(), await freePort()];
  const env = { RSB_TRANSPORT_SOCKET_PORT: String(busPort) };
  const web = start(join(cwd, 'node_modules/.bin/rsb'), ['web', '--port', String(port)], { cwd, env });
  const [url] = await web.printed(/http:\/\/\S+/);
  const page = await (await fetch(url)).text();
  const resources = [...page.matchAll(/(?:src|href)="([^"#]+)"/g)].map(([, path]) => new URL(path, url));
  expect(resources.length).toBeGreaterThan(0);
  for (const resource of resources) expect((await fetch(resource)).status, resource.href).toBe(200);
  expect((await web.stop()).code).toBe(0);
}

async function checkExamples(cwd) {
  cpSync(join(cwd, 'node_modules/rsb-node/examples'), join(cwd, 'mine'), { recursive: true });
  const env = { RSB_TRANSPORT_SOCKET_PORT: String(await freePort()) };
  for (const file of ['level-meter.mjs', 'answer-the-door.mjs', 'head/head.mjs']) {
    const args = ['run', `./mine/${file}`, '--plugin', 'mine/extractor/crossings.mjs'];
    const example = start(join(cwd, 'node_modules/.bin/rsb'), args, { cwd, env });
    await example.printed(/running/);
    expect((await example.stop()).code).toBe(0);
  }
}

async function checkProgram(cwd) {
  copyFileSync(join(PROJECT, 'test/package/program.ts'), join(cwd, 'program.ts'));
  const tsc = join(PROJECT, 'node_modules/typescript/bin/tsc');
  await succeed(
    cwd,
    process.execPath,
    tsc,
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'program.ts',
  );
  expect(await succeed(cwd, process.execPath, 'program.js')).toBe('high 42 true function\n');
}

test.for(Object.keys(SOURCES))('the package works when installed from %s', async (source) => {
  const cwd = scratchFolder({ 'package.json': '{ "name": "robot", "type": "module" }' });
  await succeed(
    cwd,
    'npm',
    'install',
    '--no-audit',
    '--no-fund',
    '--prefer-offline',
    await SOURCES[source](),
  );
  expect(readFileSync(join(cwd, 'package.json'), 'utf8')).toContain('rsb-node');
  checkContents(cwd);
  await checkHearing(cwd);
  await checkDemo(cwd);
  await checkConsole(cwd);
  await checkExamples(cwd);
  await checkProgram(cwd);
});
