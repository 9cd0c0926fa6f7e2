import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readClip, readDataset, writeDataset } from '../../../../src/sound/train/dataset/dataset.js';
import { formatPairs, parsePairs } from '../../../../src/sound/train/dataset/pairs.js';
import { scratchFolder } from '../../../support/folders.js';

const sound = { samples: Float32Array.of(0.5, -0.25), rate: 8000 };
const labelled = (...classes) =>
  classes.map((value, index) => ({ sound, labels: { class: value, take: `${index}` } }));

/** An export of dog, dog and cat, with the means to correct it. */
async function exported() {
  const folder = scratchFolder();
  await writeDataset(folder, labelled('dog', 'dog', 'Cat?'));
  const at = (path) => join(folder, path);
  return {
    folder,
    at,
    move: (from, to) => renameSync(at(from), at(to)),
    edit: (from, to) =>
      writeFileSync(at('metadata.csv'), readFileSync(at('metadata.csv'), 'utf8').replace(from, to)),
    labels: async () => (await readDataset(folder)).map(({ labels }) => Object.values(labels).join(' ')),
  };
}

test('awkward labels read back the same, and stay harmless as paths and as cells', async () => {
  const classes = [
    '../up',
    '/root',
    '=1+1',
    'a;=b',
    '-rf',
    'Dog',
    'dog',
    'CON',
    '',
    ' a, "b"\n',
    '犬'.repeat(300),
    '.git',
  ];
  const sounds = labelled(...classes).map((each) => ({
    ...each,
    tags: { '@by': 'a=b', ['__proto__']: 'x' },
  }));
  const folder = join(scratchFolder(), 'new/export');
  expect(await writeDataset(folder, sounds)).toBe(classes.length);
  const clips = await readDataset(folder);
  expect(
    await Promise.all(
      clips.map(async (clip) => ({ sound: await readClip(clip), labels: clip.labels, tags: clip.tags })),
    ),
  ).toEqual(sounds);
  const paths = clips.map(({ file }) => relative(folder, file));
  for (const path of paths) expect(path).toMatch(/^\p{L}[\p{L}\d _]*\/[\w-]+\.wav$|^1_1\//u);
  expect(new Set(paths.map((path) => path.split('/')[0].toLowerCase())).size).toBe(classes.length);
  expect(readFileSync(join(folder, 'metadata.csv'), 'utf8')).not.toMatch(/(^|[,;])"?[=+@-]/m);
});

test('any names and values survive a cell', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a=;,"\\ \n+ü\ufeff') });
  fc.assert(
    fc.property(fc.dictionary(text, text), (pairs) => {
      expect(parsePairs(formatPairs(pairs))).toEqual(Object.entries(pairs));
    }),
  );
});

test('the layout of an export stays as it is', async () => {
  const { at } = await exported();
  const fixture = (name) =>
    readFileSync(new URL(`../../../fixtures/export/${name}`, import.meta.url), 'utf8');
  expect(readFileSync(at('metadata.csv'), 'utf8')).toBe(fixture('metadata.csv'));
  expect(readFileSync(at('.rsb-export.json'), 'utf8')).toBe(fixture('record-1.json'));
});

test('a moved file takes the class of its new folder, and keeps its other labels', async () => {
  const { at, move, labels } = await exported();
  move('dog/00001-dog.wav', 'Cat/00001-dog.wav');
  mkdirSync(at('fox'));
  move('dog/00002-dog.wav', 'fox/00002-dog.wav');
  expect(await labels()).toEqual(['Cat? 0', 'fox 1', 'Cat? 2']);
});

test('renamed folders, and added and deleted files, are followed', async () => {
  const { at, move, labels } = await exported();
  copyFileSync(at('dog/00001-dog.wav'), at('Cat/mine.wav'));
  rmSync(at('dog/00001-dog.wav'));
  move('dog', 'wolf');
  expect(await labels()).toEqual(['wolf 1', 'Cat? 2', 'Cat?']);
});

test('edited and deleted rows are followed', async () => {
  const { edit, labels } = await exported();
  edit('class=dog;take=0', 'class=fox;take=0');
  edit(/.*take=1,\n/, '');
  expect(await labels()).toEqual(['fox 0', 'Cat? 2']);
});

test('corrections that contradict each other are pointed out', async () => {
  const { at, edit, labels } = await exported();
  copyFileSync(at('dog/00001-dog.wav'), at('Cat/00001-dog.wav'));
  await expect(labels()).rejects.toThrow(/00001-dog.wav is both in/);
  rmSync(at('dog/00001-dog.wav'));
  edit('class=dog', 'class=fox');
  await expect(labels()).rejects.toThrow(/moved to the folder of "Cat\?", but its row .* "fox"/);
});

test('without its record, a moved file is reported as missing', async () => {
  const { at, move, labels } = await exported();
  move('dog/00001-dog.wav', 'Cat/00001-dog.wav');
  writeFileSync(at('.rsb-export.json'), '{"version":2}');
  await expect(labels()).rejects.toThrow(/damaged or from a newer/);
  rmSync(at('.rsb-export.json'));
  await expect(labels()).rejects.toThrow(/00001-dog.wav: there is no such file/);
});

test('only an earlier export is overwritten, only when asked, and only what it wrote', async () => {
  const { folder, at, move, labels } = await exported();
  await expect(writeDataset(folder, labelled('owl'))).rejects.toThrow(/is not empty/);
  writeFileSync(at('dog/mine.wav'), 'mine');
  await expect(writeDataset(folder, labelled('owl'), { overwrite: true })).rejects.toThrow(/mine.wav/);
  rmSync(at('dog/mine.wav'));
  move('dog/00001-dog.wav', 'Cat/00001-dog.wav');
  await writeDataset(folder, labelled('owl'), { overwrite: true });
  expect(await labels()).toEqual(['owl 0']);
  expect(readdirSync(folder).sort()).toEqual(['.rsb-export.json', 'metadata.csv', 'owl']);
  const other = scratchFolder({ 'metadata.csv': 'mine' });
  await expect(writeDataset(other, labelled('owl'), { overwrite: true })).rejects.toThrow(
    /not an earlier export/,
  );
});

test('a source that fails or is empty changes nothing', async () => {
  async function* failing() {
    yield* labelled('owl');
    throw new Error('lost');
  }
  const { folder, at, labels } = await exported();
  await expect(writeDataset(folder, failing(), { overwrite: true })).rejects.toThrow('lost');
  await expect(writeDataset(at('new'), [...labelled('owl'), { sound, labels: {} }])).rejects.toThrow(
    /Sound 2 lacks/,
  );
  expect(await writeDataset(at('new'), [])).toBe(0);
  expect(existsSync(at('new'))).toBe(false);
  expect(await labels()).toEqual(['dog 0', 'dog 1', 'Cat? 2']);
});
