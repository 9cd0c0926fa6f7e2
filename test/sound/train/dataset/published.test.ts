import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { chooseLabel, readDataset } from '../../../../src/sound/train/dataset/dataset.js';
import { annotatedRecordings } from '../../../../src/sound/train/dataset/recordings.js';
import { scratchFolder } from '../../../support/folders.js';
import { rsb } from '../../../support/processes.js';
import { WAV } from './silent-wav.js';

const sounds = (...names) => Object.fromEntries(names.map((name) => [name, WAV]));

/** Each clip as its file, class and fold or split, and then any warnings. */
async function read(files, source = '.', audio = undefined) {
  const folder = scratchFolder(files);
  const warnings = [];
  const options = { audio: audio && join(folder, audio), onWarning: (message) => warnings.push(message) };
  const clips = await readDataset(join(folder, source), options);
  const name = chooseLabel(clips);
  const lines = clips.map(({ file, labels }) =>
    [relative(folder, file), labels[name], labels.fold ?? labels.split ?? []].flat().join(' '),
  );
  return [...lines, ...warnings];
}

const TABLE = 'filename,fold,target,category\n1.wav,1,0,low\n2.wav,2,1,high\n';

test.for([
  ['meta/set.csv', 'audio/1.wav', 'audio/2.wav'],
  ['metadata/Set.csv', 'audio/fold1/1.wav', 'audio/fold2/2.wav'],
  ['Set.csv', 'fold1/1.wav', 'fold2/2.wav'],
  ['metadata.csv', 'wav/44100/1.WAV', 'wav/44100/2.wav'],
  ['labels.txt', '1.wav', '2.wav'],
  ['annotations/list.tsv', 'geräusche/1.wav', 'geräusche/2.wav'],
  ['info/set.csv', 'clips/1.wav', 'clips/2.wav'],
])(
  'the table %s and the audio %s are found from the folder and from the table',
  async ([table, one, two]) => {
    const files = {
      [table]: TABLE,
      ...sounds(one, two),
      'README.txt': 'Made, "by" us',
      'ids.csv': 'id,name\n0,low',
    };
    for (const source of ['.', table])
      expect(await read(files, source)).toEqual([`${one} low 1`, `${two} high 2`]);
  },
);

test.each([
  ['names without extensions', 'fname,labels,mids\n1,low,x\n2,high,y\n'],
  ["another machine's paths", 'path,label\nC:\\sets\\a\\1.wav,low\nC:\\sets\\a\\2.wav,high\n'],
  ['paths from the top and no header', 'audio/1.wav\tlow\naudio/2.wav\thigh\n'],
])('a table of %s finds its audio', async (_, text) => {
  const files = { 'meta/set.csv': text, ...sounds('audio/1.wav', 'audio/2.wav') };
  for (const source of ['.', 'meta/set.csv']) {
    expect(await read(files, source)).toEqual(['audio/1.wav low', 'audio/2.wav high']);
  }
});

test.for([
  ['train.csv', 'test.csv'],
  ['train/metadata.csv', 'test/metadata.csv'],
])('the tables %s and %s are splits, each with its own files', async ([train, other]) => {
  const files = { [train]: 'file,label\n1.wav,low', [other]: 'file,label\n1.wav,high' };
  expect(await read({ ...files, ...sounds('train/1.wav', 'test/1.wav') })).toEqual([
    'test/1.wav high test',
    'train/1.wav low train',
  ]);
});

test('files of one name are told apart by their fold, or else the user is asked', async () => {
  const table = { 'set.csv': 'file,fold,class\n1.wav,2,low\n1.wav,1,high' };
  expect(await read({ ...table, ...sounds('fold1/1.wav', 'fold2/1.wav') })).toEqual([
    'fold2/1.wav low 2',
    'fold1/1.wav high 1',
  ]);
  const twice = { 'set.csv': TABLE, ...sounds('16k/1.wav', '16k/2.wav', '44k/1.wav', '44k/2.wav') };
  await expect(read(twice, 'set.csv')).rejects.toThrow(/could be any of .*16k.*44k.*--audio FOLDER/);
  expect(await read(twice, 'set.csv', '44k')).toEqual(['44k/1.wav low 1', '44k/2.wav high 2']);
});

test('audio that lies far from its table is named by an option', async () => {
  const files = { 'a/b/set.csv': TABLE, ...sounds('disk/x/1.wav', 'disk/x/2.wav') };
  await expect(read(files, 'a/b/set.csv')).rejects.toThrow(/No file that .* was found.*--audio FOLDER/);
  for (const source of ['a/b/set.csv', 'a']) {
    expect(await read(files, source, 'disk')).toEqual(['disk/x/1.wav low 1', 'disk/x/2.wav high 2']);
  }
  await expect(read(files, 'a/b/set.csv', 'gone')).rejects.toThrow(/Cannot read .*gone/);
});

test('a missing file is reported, and not replaced by its namesake', async () => {
  const files = { 'metadata.csv': 'low/1.wav,low\nhigh/2.wav,high', ...sounds('low/1.wav', 'low/2.wav') };
  await expect(read(files)).rejects.toThrow(/high\/2.wav: there is no such file/);
  await expect(read({ 'set.csv': TABLE, ...sounds('audio/1.wav') })).rejects.toThrow(
    /2.wav: there is no such/,
  );
});

test('the widest table counts, rivals are refused, and whatever is passed over is named', async () => {
  const files = { 'meta.csv': TABLE, ...sounds('audio/1.wav', 'audio/2.wav') };
  expect(await read({ ...files, 'setup/fold1_train.csv': '1.wav,low' })).toHaveLength(2);
  await expect(read({ ...files, 'other.csv': TABLE })).rejects.toThrow(/Several tables .* Name the one/);
  expect((await read({ ...files, ...sounds('audio/3.wav') })).at(-1)).toMatch(
    /no table lists them: audio\/3.wav/,
  );
  await expect(read({ ...files, 'meta.csv': `${TABLE}3.wav,"1` })).rejects.toThrow(
    /meta.csv has a stray quotation/,
  );
});

test('class folders stay the classes beside a table', async () => {
  const bank = sounds('a/1.wav', 'b/2.wav');
  expect(await read({ ...bank, 'notes.csv': 'file,rpm\n1.wav,100\n2.wav,200' })).toEqual([
    'a/1.wav a',
    'b/2.wav b',
  ]);
  expect(await read({ ...sounds('normal/1.wav'), 'notes.csv': 'file,rpm\n1.wav,100' })).toEqual([
    'normal/1.wav normal',
  ]);
  expect(await read({ ...sounds('train/a/1.wav'), 'notes.csv': 'file,rpm\n1.wav,100' })).toEqual([
    'train/a/1.wav a train',
  ]);
  expect(await read({ ...bank, 'set.csv': TABLE })).toEqual([
    'a/1.wav a',
    'b/2.wav b',
    expect.stringMatching(/set.csv gives others/),
  ]);
});

test.each([
  [['test/low/1.wav low test', 'train/high/2.wav high train']],
  [['Fold_01/low/1.wav low 1', 'Fold_10/high/2.wav high 10']],
  [['audio/Validation/low/1.wav low validation', 'audio/train_set/high/2.wav high train']],
  [['data/high/1.wav high', 'data/low/2.wav low']],
  [['high/test/1.wav high test', 'low/train/2.wav low train']],
  [['car/a/1.wav car', 'train/b/2.wav train']],
  [['test tone/a/1.wav test tone', 'train horn/a/2.wav train horn']],
  [['normal/idle/1.wav normal', 'normal/running/2.wav normal']],
])('the folders of %j give classes and splits', async (lines) => {
  expect(await read(sounds(...lines.map((line) => line.replace(/\.wav .*/, '.wav'))))).toEqual(lines);
});

test('splits are never taken for classes without a word', async () => {
  await expect(read(sounds('fold1/1.wav', 'fold2/2.wav'))).rejects.toThrow(
    /only in fold1, fold2, which are splits/,
  );
  expect(await read(sounds('train/low/1.wav', 'test/2.wav'))).toEqual([
    'train/low/1.wav low train',
    expect.stringMatching(/for want of a class folder: test\/2.wav/),
  ]);
  expect((await read(sounds('train/a/1.wav', 'test/a/2.wav', 'x/3.wav'))).at(-1)).toMatch(
    /test, train count as classes/,
  );
});

test('one table of onsets and offsets annotates many recordings', async () => {
  const table = 'filename\tonset\toffset\tevent_label\n1.wav\t0.5\t1\tlow\n1.wav\t2\t3\thigh\n2.wav\t\t\t\n';
  const files = { 'metadata/strong.tsv': table, ...sounds('audio/1.wav', 'audio/2.wav') };
  expect(await read(files, 'metadata/strong.tsv')).toEqual(['audio/1.wav low', 'audio/1.wav high']);
  const recordings = await annotatedRecordings(scratchFolder(files));
  expect(recordings.map(({ annotations }) => annotations.map(({ onset }) => onset))).toEqual([[0.5, 2], []]);
});

test('annotated recordings may lie in splits', async () => {
  const files = {
    ...sounds('train/a.wav', 'test/a.wav'),
    'train/a.txt': '1\t2\tlow',
    'test/a.txt': '1\t2\thigh',
  };
  expect(await read(files)).toEqual(['test/a.wav high test', 'train/a.wav low train']);
});

test('"rsb sound info" takes the audio folder, names the label to train on, and sums up a column of ids', async () => {
  const ids = Array.from({ length: 31 }, (_, id) => id);
  const table = `file,id,category\n${ids.map((id) => `${id}.wav,${id},low\n`).join('')}`;
  const cwd = scratchFolder({ 'a/set.csv': table, ...sounds(...ids.map((id) => `disk/${id}.wav`)) });
  const { stdout } = await rsb(['sound', 'info', 'a/set.csv', '--audio', 'disk'], { cwd });
  expect(stdout).toMatch(/31 clips.*uses the label "category".*"id" has 31 values.*low +31/s);
});
