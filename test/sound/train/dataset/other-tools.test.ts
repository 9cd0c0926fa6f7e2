import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { parseAnnotations } from '../../../../src/sound/train/dataset/annotations/annotations.js';
import { readDataset } from '../../../../src/sound/train/dataset/dataset.js';
import { scratchFolder } from '../../../support/folders.js';
import { WAV } from './silent-wav.js';

const clipsIn = async (source, options) =>
  (await readDataset(source, options)).map(({ file, range, labels }) =>
    [basename(file), range?.start, range?.end, ...Object.values(labels)]
      .filter((part) => part !== undefined)
      .join(' '),
  );

test.for([
  ['regions', '1.500000000\t4\t0.500000000\tknock\n3.000000000\t440\t1.000000000\tdoor slam\n'],
  ['regions that a spreadsheet has saved', '1,5;0;0,5;knock\r\n3;1;1;door slam\r\n'],
  ['regions with a header', 'TIME,VALUE,DURATION,LABEL\n1.5,7,0.5,knock\n3,7,1,door slam\n'],
  ['notes', '1.500000000,440,0.500000000,0.8,knock\n3.000000000,220,1.000000000,0.8,door slam\n'],
  ['boxes', '1.500000000,2.000000000,200,4000,knock\n3.000000000,4.000000000,200.5,4000,door slam\n'],
  ['a score before the label', '1.5,2,0.93,knock\n3,4,0.5,door slam\n'],
  [
    'SubRip',
    '1\n00:00:01,500 --> 00:00:02,000\n<i>knock</i>\n2\n00:00:03,000 --> 00:00:04,000\ndoor\nslam\n',
  ],
  [
    'WebVTT',
    'WEBVTT\n\nNOTE mine\n\nfirst\n00:01.500 --> 00:02.000 align:start\nknock\n\n00:03.000 --> 00:04.000\ndoor slam',
  ],
])('%s are read', ([, text]) => {
  expect(parseAnnotations(text, 'x').get(undefined)).toEqual([
    { onset: 1.5, offset: 2, label: 'knock' },
    { onset: 3, offset: 4, label: 'door slam' },
  ]);
});

test('a faulty cue, and times in frames, are refused', () => {
  expect(() => parseAnnotations('WEBVTT\n\n00:01.000 --> soon\nknock\n', 'x')).toThrow('x, line 3');
  expect(() => parseAnnotations('FRAME,VALUE,DURATION,LABEL\n48000,1,100,knock\n', 'x')).toThrow('in frames');
});

const raven = (columns, ...rows) =>
  [
    `Selection,View,Channel,Begin Time (s),End Time (s),${columns},Annotation`,
    ...rows.map((row, at) => `${at + 1},Spectrogram 1,1,${row}`),
  ]
    .join('\n')
    .replaceAll(',', '\t');
const RUNNING = raven('Begin File,File Offset (s)', '1,1.5,a.wav,1,knock', '7,7.25,b.wav,2,clap');
const SOUNDS = { 'a.wav': WAV, 'b.wav': WAV };

test.for([
  ['a.Table.1.selections.txt', RUNNING],
  ['selections.txt', RUNNING],
  [
    'a.txt',
    raven('Begin Path,File Offset (s)', '1,1.5,C:\\field\\a.wav,1,knock', '2,2.25,C:\\field\\b.wav,2,clap'),
  ],
])('one Raven table, %s, gives each recording its own sounds', async ([name, table]) => {
  const folder = scratchFolder({ ...SOUNDS, [name]: table });
  for (const source of [folder, join(folder, name)])
    expect(await clipsIn(source)).toEqual(['a.wav 1000 1500 knock', 'b.wav 2000 2250 clap']);
});

test('a Raven table is refused if a recording is missing, or if its times may run on', async () => {
  await expect(clipsIn(scratchFolder({ 'a.wav': WAV, 'a.txt': RUNNING }))).rejects.toThrow(
    'also annotates b.wav',
  );
  const table = raven('Begin File', '1,1.5,a.wav,knock', '7,7.25,b.wav,clap');
  await expect(clipsIn(scratchFolder({ ...SOUNDS, 'a.txt': table }))).rejects.toThrow('File Offset (s)');
});

test('an export of Edge Impulse is read with its splits, from its top or from them', async () => {
  const parts = [{ label: 'clap', startIndex: 0, endIndex: 7 }];
  const entries = [
    { path: 'testing/b.wav', category: 'testing', label: { type: 'multi-label', labels: parts } },
    { path: 'training/a.wav', category: 'training', label: { type: 'label', label: 'knock' } },
    { path: 'training/c.wav', category: 'training', label: { type: 'unlabeled' } },
  ];
  const info = (files) => JSON.stringify({ version: 1, files });
  const files = Object.fromEntries(entries.map(({ path }) => [path, WAV]));
  for (const split of ['training', 'testing']) {
    const own = entries.filter(({ category }) => category === split);
    files[`${split}/info.labels`] = info(own.map((entry) => ({ ...entry, path: basename(entry.path) })));
  }
  for (const more of [{}, { 'info.labels': info(entries) }]) {
    const warnings = [];
    const clips = await clipsIn(scratchFolder({ ...files, ...more }), {
      onWarning: (text) => warnings.push(text),
    });
    expect(clips).toEqual(['b.wav 0 8 clap testing', 'a.wav knock training']);
    expect(warnings).toEqual([expect.stringContaining('c.wav')]);
  }
});
