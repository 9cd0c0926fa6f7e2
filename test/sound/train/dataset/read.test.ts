import { readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../../src/errors.js';
import { readingOrder } from '../../../../src/sound/train/dataset/clip.js';
import { chooseLabel, readClip, readDataset } from '../../../../src/sound/train/dataset/dataset.js';
import { parseMetadataTable } from '../../../../src/sound/train/dataset/metadata-table.js';
import { scratchFolder } from '../../../support/folders.js';
import { needShared } from '../../../support/needs.js';
import { WAV, wav } from './silent-wav.js';

async function read(files, source = '.') {
  const folder = scratchFolder(files);
  return (await readDataset(join(folder, source))).map((clip) => ({
    ...clip,
    file: relative(folder, clip.file),
  }));
}

const readListing = (text) => read({ 'a/1.wav': WAV, 'b/tür.wav': WAV, 'metadata.csv': text });

test('a soundbank gives the sounds below its class folders in order, and no stray file', async () => {
  const strays = ['.DS_Store', 'a/._1.wav', 'a/Thumbs.db', 'a/notes.txt', '__MACOSX/a/1.wav', 'loose.wav'];
  const sounds = ['b/2.WAV', 'a/deep/3.wav', 'a/1.wav', 'a/take', 'tu\u0308r/4.wav'];
  const files = [...strays.map((name) => [name, 'stray']), ...sounds.map((name) => [name, WAV])];
  expect(
    (await read(Object.fromEntries(files))).map(({ file, labels }) => `${labels.class} ${file}`),
  ).toEqual(['a a/1.wav', 'a a/deep/3.wav', 'a a/take', 'b b/2.WAV', 'tür tu\u0308r/4.wav']);
});

test('linked folders are followed, but not in circles', async () => {
  const folder = scratchFolder({ 'bank/a/1.wav': WAV, 'elsewhere/2.wav': WAV });
  symlinkSync('../elsewhere', join(folder, 'bank/b'));
  symlinkSync('..', join(folder, 'bank/a/loop'));
  expect((await readDataset(join(folder, 'bank'))).map(({ labels }) => labels.class)).toEqual(['a', 'b']);
});

const PLAIN = 'a/1.wav[1000-3000],class=dog;room=küche,mic=x\nb/tür.wav,class=cat;room=hall,\n';

test.each([
  ['no header', PLAIN],
  ['a header', `file,labels,tags\n${PLAIN}`],
  ['a header in other words', `Datei,Merkmale,Notizen\n${PLAIN}`],
  ['a commented header', `# file,labels,tags\n${PLAIN}`],
  [
    'a title, comments and empty rows',
    `My sounds,,\n,,\n# a/9.wav,class=no,\n${PLAIN}\n,,\n#a/9.wav,class=no\n`,
  ],
  ['UTF-16 and tabs', Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le')],
  [
    'the ways of Windows',
    Buffer.from(PLAIN.replace('a/1', 'A/1').replaceAll('/', '\\').replaceAll('\n', '\r\n'), 'latin1'),
  ],
  [
    'semicolons',
    'sep=;\na/1.wav[1000-3000];"class=dog;room=küche";mic=x\nb/tür.wav;"class=cat;room=hall";\n',
  ],
  [
    'blanks',
    ' a/1.wav [1000 - 3000] , "class = dog ; room=küche;" , mic=x \nb/tür.wav, class=cat; room=hall',
  ],
  ['a column a label', 'class;Filename;room;tags\ndog;a/1.wav[1000-3000];küche;mic=x\ncat;b/tür.wav;hall;\n'],
  ['a row of sums', `file,labels,tags\n${PLAIN}Total:,2,\n`],
  ['row numbers', ',file,class,room,tags\n0,a/1.wav[1000-3000],dog,küche,mic=x\n1,b/tür.wav,cat,hall,\n'],
])('metadata.csv with %s gives the same clips', async (_, text) => {
  expect(await readListing(text)).toEqual([
    {
      file: 'a/1.wav',
      range: { start: 1000, end: 3000 },
      labels: { class: 'dog', room: 'küche' },
      tags: { mic: 'x' },
    },
    { file: 'b/tür.wav', labels: { class: 'cat', room: 'hall' }, tags: {} },
  ]);
});

test.each(['a/1.wav,dog', 'dog\ta/1.wav'])('a bare value, as in %j, is the class', async (text) => {
  expect(await readListing(text)).toEqual([{ file: 'a/1.wav', labels: { class: 'dog' }, tags: {} }]);
});

test('a listing under any name is read relative to itself, and a clip is its range', async () => {
  const folder = scratchFolder({ 'a/1.wav': WAV, 'lists/train.csv': '../a/1.wav[500-2000],class=dog' });
  const [clip] = await readDataset(join(folder, 'lists/train.csv'));
  expect((await readClip(clip)).samples).toHaveLength(1500);
});

test.each([
  ['', /lists no sounds/],
  ['a/1.wav[3000-1000],class=dog', /line 1: the range \[3000-1000\] must end after/],
  ['\na/1.wav[1s-2s],class=dog', /line 2: \[1s-2s\] is not a range/],
  ['a/1.wav,class=dog;class=cat', /"class" is both "dog" and "cat"/],
  ['a/1.wav,class=dog\nb/tür.wav,cat', /line 2: "cat" is not of the form name=value/],
  ['a/1.wav,dog,1', /"1" is in a column without a name/],
  ['a/1.wav,class=dog\n,class=cat', /line 2: no file is named/],
  ['file,class,class\na/1.wav,dog,cat', /two columns are called "class"/],
  ['a/1.wav,"class=dog', /stray quotation mark/],
  ['file,start,end,class\na/1.wav,0,1,dog\na/1.wav,1,2,cat', /Write ranges in milliseconds/],
])('the listing %j is refused with the reason', async (text, message) => {
  await expect(readListing(text)).rejects.toThrow(message);
});

test('any text is a table or an InputError', () => {
  const parts = fc.constantFrom('a.wav', 'file', 'x=1', '[1-2]', ...',;\t\n"# =');
  fc.assert(
    fc.property(fc.array(parts, { maxLength: 30 }), (list) => {
      try {
        parseMetadataTable(list.join(''), 'metadata.csv');
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

test('missing and unreadable files are listed together', async () => {
  const listing = ['good.wav', 'gone.wav', 'text.wav', 'blank.wav', 'good.wav[5000-6000]'].join(',class=a\n');
  const files = { 'good.wav': WAV, 'text.wav': 'text', 'blank.wav': wav(0), 'metadata.csv': listing };
  const error = await read(files).catch((thrown) => thrown);
  expect(error.code).toBe('UNREADABLE_FILES');
  expect(error.message).toMatch(
    /^4 files .*holds no samples.*no audio from 5000.*not audio.*gone.wav: there is no such/s,
  );
});

test('a source that is no data set is told apart', async () => {
  await expect(read({ '1.wav': WAV })).rejects.toThrow(/not in class folders/);
  await expect(read({ '1.wav': WAV }, '1.wav')).rejects.toThrow(/is one sound/);
  await expect(read({})).rejects.toThrow(/holds no sounds/);
  await expect(read({}, 'nowhere')).rejects.toThrow(/no such file/);
});

test('a label is chosen when it is the only or the obvious one, and every clip has it', () => {
  const choose = (labels, name) =>
    chooseLabel(
      labels.map((each) => ({ file: 'x.wav', labels: each })),
      name,
    );
  expect(choose([{ status: 'ok', fold: '1' }])).toBe('status');
  expect(choose([{ room: 'hall', Class: 'dog' }])).toBe('Class');
  expect(choose([{ room: 'hall', class: 'dog' }], 'ROOM')).toBe('room');
  expect(() => choose([{ event: 'cough', type: 'hack' }])).toThrow(/Choose one of: event, type/);
  expect(() => choose([{ class: 'dog' }], 'constructor')).toThrow(/no label "constructor"/);
  expect(() => choose([{ class: 'dog' }, {}])).toThrow(/1 of 2 sounds lack the label "class"/);
  expect(() => choose([{ class: 'Dog' }, { class: 'dog' }])).toThrow(/"Dog" for x.wav and "dog" for/);
  expect(() => choose([{ class: 'door bell' }, { class: 'doorbell ' }])).toThrow(/Spell them alike/);
  expect(() => choose([{}])).toThrow(/no labels/);
});

test('a published data set reads in the order of its listing', async (context) => {
  const path = needShared(context, 'data/esc10/metadata.csv');
  const clips = await readDataset(path);
  expect(clips).toHaveLength(readFileSync(path, 'utf8').trim().split('\n').length);
  expect(clips[0].labels).toEqual({ class: 'dog_bark', fold: '1' });
  expect((await readClip(clips[0])).rate).toBe(44_100);
});

test('the ranges of one file are read together and in order of time', () => {
  const at = (file, start) => ({ file, range: { start, end: start + 1 } });
  expect(readingOrder([at('b', 9), at('a', 5), at('b', 2), { file: 'a' }])).toEqual([2, 0, 3, 1]);
});
