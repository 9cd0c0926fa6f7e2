import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { readClip, readDataset } from '../../../../src/sound/train/dataset/dataset.js';
import { annotatedRecordings } from '../../../../src/sound/train/dataset/recordings.js';
import { scratchFolder } from '../../../support/folders.js';
import { WAV } from './silent-wav.js';

const LABELS = '0.500000\t1.100000\tknock\n2\t3\tcough\n';
const EVENTS = [
  { onset: 0.5, offset: 1.1, label: 'knock' },
  { onset: 2, offset: 3, label: 'cough' },
];

async function read(reader, files, source = '.') {
  const folder = scratchFolder(files);
  const warnings = [];
  const found = await reader(join(folder, source), { onWarning: (message) => warnings.push(message) });
  return { found: found?.map((each) => ({ ...each, file: relative(folder, each.file) })), warnings };
}

test('recordings come with their annotations, and one that has no file of them is named', async () => {
  const files = { 'a.wav': WAV, 'a.txt': LABELS, 'fan.wav': WAV, 'fan.txt': '', 'new.wav': WAV };
  expect(await read(annotatedRecordings, { ...files, 'README.txt': 'notes' })).toEqual({
    found: [
      { file: 'a.wav', annotations: EVENTS },
      { file: 'fan.wav', annotations: [] },
    ],
    warnings: [expect.stringMatching(/annotation file: new\.wav\. Save the labels as new\.txt/)],
  });
});

test.each([
  ['a.wav', 'A.TXT', '.'],
  ['a.wav', 'a.wav.txt', '.'],
  ['a.wav', 'a_labels.txt', '.'],
  ['a.wav', 'a.Table.1.selections.txt', '.'],
  ['audio/a.wav', 'labels/a.tsv', '.'],
  ['a.wav', 'a.txt', 'a.wav'],
  ['a.wav', 'a.txt', 'a.txt'],
  ['audio/a.wav', 'audio/a.txt', '.'],
])('%s is paired with %s in the source %s', async (file, labels, source) => {
  const files = { [file]: WAV, [labels]: LABELS, 'a.json': '{"microphone": "left"}' };
  expect(await read(annotatedRecordings, files, source)).toEqual({
    found: [{ file, annotations: EVENTS }],
    warnings: [],
  });
});

test.each([
  ['a soundbank with notes', { 'a/1.wav': WAV, 'a/1.txt': LABELS, 'b/2.wav': WAV, 'b/2.txt': LABELS }],
  ['a soundbank of one class', { 'normal/1.wav': WAV, 'normal/1.txt': LABELS }],
  ['a soundbank with a scene in it', { 'a/1.wav': WAV, 'scene.wav': WAV, 'scene.txt': LABELS }],
  ['a listed folder', { 'a.wav': WAV, 'a.txt': LABELS, 'metadata.csv': 'a.wav,dog' }],
  ['loose sounds', { 'a.wav': WAV, 'notes.txt': LABELS }],
])('%s is another kind of source', async (_, files) => {
  expect(await read(annotatedRecordings, files)).toEqual({ found: undefined, warnings: [] });
});

test('a faulty annotation file, or two that differ, are refused', async () => {
  const refusal = (files) => expect(read(annotatedRecordings, { 'a.wav': WAV, ...files })).rejects;
  await refusal({ 'a.txt': '1\tsoon\tknock' }).toThrow(/a\.txt, line 1/);
  await refusal({ 'a.txt': LABELS, 'a.csv': '1,2,knock' }).toThrow(/they differ/);
});

test('the labelled stretches are the clips of the data set', async () => {
  const files = { 'a.wav': WAV, 'a.txt': `${LABELS}3.2\t3.2\tpoint\n3.5\t3.6\t\n` };
  const tags = { recording: 'a.wav' };
  expect(await read(readDataset, files)).toEqual({
    found: [
      { file: 'a.wav', range: { start: 500, end: 1100 }, labels: { class: 'knock' }, tags },
      { file: 'a.wav', range: { start: 2000, end: 3000 }, labels: { class: 'cough' }, tags },
    ],
    warnings: [expect.stringMatching(/a label or a length: a.wav at 3.2 s, a.wav at 3.5 s/)],
  });
  const [clip] = await readDataset(scratchFolder({ 'a.wav': WAV, 'a.txt': LABELS }));
  expect((await readClip(clip)).samples).toHaveLength(600);
  await expect(read(readDataset, { 'a.wav': WAV, 'a.txt': '' })).rejects.toThrow(/No annotation of/);
});
