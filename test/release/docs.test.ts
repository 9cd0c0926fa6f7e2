import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { train, writeDataset, writeWav } from '../../src/sound/index.js';
import {
  SYNTHETIC_LABELS,
  synthesizeScene,
  synthesizeSoundbank,
} from '../../src/sound/synthetic/synthesize.js';
import { scratchFolder } from '../support/folders.js';
import { freePort } from '../support/ports.js';
import { PROJECT, start } from '../support/processes.js';
import { checkpointOf, tinyTensors } from '../support/tiny-checkpoint.js';

const read = (page) => readFileSync(join(PROJECT, page), 'utf8');
const manual = readdirSync(join(PROJECT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const pages = ['README.md', ...manual];

const examples = pages.flatMap((page) =>
  [...read(page).matchAll(/^```js\n(.*?)^```/gms)].map(([, source], index) => [page, index + 1, source]),
);

/** What the examples take for granted: the package, a soundbank, a model of it, a recording and a network. */
const home = mkdtempSync(join(tmpdir(), 'rsb-docs-'));

beforeAll(async () => {
  mkdirSync(join(home, 'node_modules'));
  symlinkSync(PROJECT, join(home, 'node_modules/rsb-node'));
  symlinkSync(join(PROJECT, 'node_modules/protobufjs'), join(home, 'node_modules/protobufjs'));
  const labels = SYNTHETIC_LABELS.slice(0, 3);
  const sounds = synthesizeSoundbank(5, 1).filter((sound) => labels.includes(sound.labels.class));
  await writeDataset(join(home, 'sounds'), sounds);
  await writeWav(join(home, 'scene.wav'), synthesizeScene(labels, 1).sound);
  await (await train(join(home, 'sounds'))).save(join(home, 'sounds.model'));
  writeFileSync(join(home, 'network.pt'), checkpointOf(tinyTensors()));
  return () => rmSync(home, { recursive: true });
});

test.for(examples)('in %s, example %i runs', async ([, , source]) => {
  const cwd = scratchFolder({ 'example.mjs': source });
  cpSync(home, cwd, { recursive: true });
  const env = { RSB_TRANSPORT_SOCKET_PORT: String(await freePort()), RSB_NETWORK: 'network.pt' };
  expect(await start(process.execPath, ['example.mjs'], { cwd, env }).exited).toMatchObject({
    code: 0,
    stderr: '',
  });
});

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads to a page and a heading that exist', () => {
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(PROJECT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('the README lists every page of the manual', () => {
  expect(manual.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});
