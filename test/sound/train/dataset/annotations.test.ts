import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../../src/errors.js';
import {
  parseAnnotations,
  readAnnotations,
} from '../../../../src/sound/train/dataset/annotations/annotations.js';
import { scratchFolder } from '../../../support/folders.js';

const fileWith = (text) => join(scratchFolder({ 'events.txt': text }), 'events.txt');

const RAVEN = 'Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)';
const REGIONS = [
  { start: 1.5, end: 2, channel: 0, labels: ['door slam'] },
  { start: 63, end: 64.25, channel: 0, labels: ['tür'] },
];
const INTERVALS = [
  [1.5, 2, 'door slam'],
  [2, 63, ''],
  [63, 64.25, 'tür'],
].map(
  ([start, end, text], at) => `intervals [${at + 1}]:\nxmin = ${start}\nxmax = ${end}\ntext = "${text}"\n`,
);
const TEXT_GRID =
  'File type = "ooTextFile"\nObject class = "TextGrid"\n\nxmin = 0\nxmax = 70\ntiers? <exists>\nsize = 1\nitem []:\n' +
  `item [1]:\nclass = "IntervalTier"\nname = "room 2"\nxmin = 0\nxmax = 70\nintervals: size = 3\n${INTERVALS.join('')}`;

test.each([
  ['tabs', '1.5\t2\tdoor slam\n63\t64.25\ttür\n'],
  ['blanks', ' 1.5  2 door slam\n63 64.25  tür'],
  [
    'commas, a title and a header',
    'Scene 1\n\nOnset (s),Offset (s),Label\n1.5,2,door slam\n63,64.25,tür\n,,\n',
  ],
  ['semicolons and decimal commas', Buffer.from('1,5;2;door slam\r\n63;64,25;tür\r\n', 'latin1')],
  ['tabs and decimal commas', '1,5\t2,0\tdoor slam\n63,0\t64,25\ttür\n'],
  ["Audacity's frequency lines", '1.500000\t2.000000\tdoor slam\n\\\t100.0\t900.0\n63\t64.25\ttür\n'],
  ['columns in another order', 'event_label,duration,start_time\ndoor slam,0.5,1.5\ntür,1.25,63\n'],
  ['milliseconds', 'start_ms,end_ms,class\n1500,2000,door slam\n63000,64250,tür\n'],
  ['clock times', '# heard\n0:01.5,0:02,door slam\n00:01:03,1:04.25,tür\n'],
  ['a leading file name', 'a.wav\t1.5\t2\tdoor slam\na.wav\t63\t64.25\ttür\n'],
  [
    'JSON lines',
    '{"onset":1.5,"offset":2,"label":"door slam","confidence":1}\n\n{"onset":63,"offset":64.25,"label":"tür"}\n',
  ],
  [
    'a column of species',
    `${RAVEN}\tSpecies\n1\tSpectrogram 1\t1\t1.5\t2\t90\tdoor slam\n2\tSpectrogram 1\t1\t63\t64.25\t90\ttür\n`,
  ],
  [
    'an empty and a filled column of labels',
    'start,end,Annotation,Notes,Geräusch\n1.5,2,,loud,door slam\n63,64.25,,,tür\n',
  ],
  [
    "Raven's two views and channels",
    `${RAVEN}\tAnnotation\n1\tWaveform 1\t1\t1.5\t2\t90\t\n1\tSpectrogram 1\t1\t1.5\t2\t90\tdoor slam\n` +
      '2\tWaveform 1\t1\t63\t64.25\t90\ttür\n2\tWaveform 1\t2\t63\t64.25\t90\ttür\n',
  ],
  [
    "ELAN's two notations, durations and tiers",
    'a\t\t00:00:01.500\t1.5\t00:00:02.000\t2.0\t00:00:00.500\t0.5\tdoor slam\n' +
      'b\tAda\t00:01:03.000\t63.0\t00:01:04.250\t64.25\t00:00:01.250\t1.25\ttür\n',
  ],
  [
    "ELAN's three notations",
    'a\t0:01.5\t1.5\t1500\t0:02\t2.0\t2000\tdoor slam\nb\t1:03\t63.0\t63000\t1:04.25\t64.25\t64250\ttür\n',
  ],
  ["ELAN's milliseconds", 'a\t\t1500\t2000\t500\tdoor slam\tx.eaf\nb\t\t63000\t64250\t1250\ttür\tx.eaf\n'],
  [
    "ELAN's column for each tier",
    'Begin Time - hh:mm:ss.ms\tEnd Time - msec\tdoors\tTüren\n00:00:01.500\t2000\tdoor slam\t\n00:01:03.000\t64250\t\ttür\n',
  ],
  [
    "ELAN's own format",
    `<?xml version="1.0"?>\n<ANNOTATION_DOCUMENT FORMAT="3.0"><TIME_ORDER>
    ${[1500, 2000, 63_000, 64_250].map((ms, at) => `<TIME_SLOT TIME_SLOT_ID="t${at}" TIME_VALUE="${ms}"/>`).join('')}</TIME_ORDER>
    <ALIGNABLE_ANNOTATION TIME_SLOT_REF1="t0" TIME_SLOT_REF2="t1">\n<ANNOTATION_VALUE>door slam</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION>
    <ALIGNABLE_ANNOTATION TIME_SLOT_REF2="t3" TIME_SLOT_REF1="t2"><ANNOTATION_VALUE>t&#252;r</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION>
    </ANNOTATION_DOCUMENT>`,
  ],
  ["Praat's long form", TEXT_GRID],
  ["Praat's short form", TEXT_GRID.replace(/^(?!File|Object).*= |^.*:\n|tiers\? /gm, '')],
  ["Label Studio's short export", JSON.stringify([{ id: 1, audio: 'a.wav', sounds: REGIONS }], null, 2)],
  [
    "Label Studio's full export",
    JSON.stringify([
      {
        data: { audio: 'a.wav' },
        predictions: [{ result: [{ value: { start: 9, end: 10, labels: ['guess'] } }] }],
        annotations: [
          { was_cancelled: true, result: [] },
          {
            result: [...REGIONS, { start: 1.5, end: 2, text: ['loud'] }].map((value) => ({
              id: value.start,
              value,
            })),
          },
        ],
      },
    ]),
  ],
  ["Label Studio's CSV", `audio,id,label\na.wav,1,"${JSON.stringify(REGIONS).replaceAll('"', '""')}"\n`],
  ['a JSON list', '[{"start":1.5,"end":2,"label":"door slam"},\n{"start":"63","end":"64.25","label":"tür"}]'],
  [
    'JAMS',
    '{"annotations":[{"data":[{"time":1.5,"duration":0.5,"value":"door slam"},{"time":63,"duration":1.25,"value":{"label":"tür"}}]}]}',
  ],
])('annotations with %s give the same events', async (_, text) => {
  expect(await readAnnotations(fileWith(text))).toEqual([
    { onset: 1.5, offset: 2, label: 'door slam' },
    { onset: 63, offset: 64.25, label: 'tür' },
  ]);
});

test.each([
  '',
  '\n',
  'onset,offset,label\n',
  'filename\tonset\toffset\tevent_label\nx.wav\t\t\t\n',
  'filename,onset,offset,event_label\nx.wav\n',
  'x.wav\n',
  '[]',
  '[{"id":1,"audio":"x.wav"}]',
])('%j holds no events', async (text) => {
  expect(await readAnnotations(fileWith(text))).toEqual([]);
});

test.each([
  ['n/a\t2\ta\n3\t4\tb', /line 1: "n\/a" is not a time/],
  ['1\t2\ta\n\n4\t3\tb', /line 3: the event ends at 3 s, before/],
  ['1\t2\ta\n#VALUE!\t4\tb', /line 2: "#VALUE!" is not a time/],
  ['1,5,2,25,a', /separators or decimal marks/],
  ['onset,offset,label\n1,5,2,25,a', /more cells than headings/],
  ['1 010,5\t1 013,5\ta\n1 020,5\t1 023,5\ta', /"1 010,5" is not a time/],
  ['a.wav,1.0,2.0,a\nb.wav,1.0,2.0,a', /several recordings/],
  ['some words\n', /line 1: .* is not a time/],
  ['{"onset":1}\n{"file":"a.wav"}', /line 2: expected one event a line/],
  ['filename,onset,offset,label\na.wav,,,dog', /"" is not a time/],
  [JSON.stringify(['a', 'b'].map((audio) => ({ audio, label: REGIONS }))), /several recordings/],
  [JSON.stringify(['a', 'a'].map((audio) => ({ audio, label: REGIONS }))), /would count twice/],
  ['[{"id":1,"audio":"a","label":[{"start":null,"end":2}]}]', /a time that is not a number/],
  ['a\t\t0:01\t1.0\t0:02\t2.0\tx\na\t\t0:03\t3.0\tn/a\t4.0\tx', /line 2: "n\/a" is not a time/],
  ['[{"start":1,', /not valid JSON/],
  [TEXT_GRID.slice(0, -20), /cut short/],
])('the annotations %j are refused with the reason', async (text, message) => {
  await expect(readAnnotations(fileWith(text))).rejects.toThrow(message);
});

test('any text gives finite times or an InputError', () => {
  const parts = fc.constantFrom(
    '1',
    '2.5',
    'onset',
    'label',
    'a',
    'a.wav',
    '{"onset":',
    'null',
    ...',;\t\n" #:[]{}',
  );
  fc.assert(
    fc.property(fc.array(parts, { maxLength: 30 }), (list) => {
      try {
        return [...parseAnnotations(list.join(''), 'text').values()]
          .flat()
          .every(({ onset, offset }) => Number.isFinite(onset + offset));
      } catch (error) {
        return error instanceof InputError;
      }
    }),
  );
});

test('a last row of sums is no event, but a label of that name is', () => {
  const labels = (text) =>
    parseAnnotations(text, 'events.txt')
      .get(undefined)
      .map(({ label }) => label);
  expect(labels('label,onset,offset\na,1,2\nb,3,4\nTotal,4,6')).toEqual(['a', 'b']);
  expect(labels('1,2,a\nTotal,,1')).toEqual(['a']);
  expect(labels('sum,1,2\nsum,3,4')).toEqual(['sum', 'sum']);
});

test('a number is a label, even if it equals the duration, and several columns of text are none', () => {
  const events = (text) => parseAnnotations(text, 'events.txt').get(undefined);
  expect(events('1\t2\t1')).toEqual([{ onset: 1, offset: 2, label: '1' }]);
  expect(events('onset,offset,room,mood\n1,2,hall,calm')).toEqual([{ onset: 1, offset: 2 }]);
});
