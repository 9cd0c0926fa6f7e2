import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { listSounds, soundsAsCsv } from '../../src/recording/export/sound-events.js';
import { exportSoundbank } from '../../src/recording/export/soundbank.js';
import { summarize } from '../../src/recording/summary.js';
import { readClip } from '../../src/sound/train/dataset/clip.js';
import { readDataset } from '../../src/sound/train/dataset/dataset.js';
import { scratchFolder } from '../support/folders.js';
import { audioEvents, recordingOf, scene, sender, soundEvent } from './support.js';

/** What one robot's pipeline publishes about sounds of 0.2 s at the given seconds. */
function robot(number, name, onsets, { start = 0 } = {}) {
  const { samples, rate } = scene(4, onsets, number);
  const [microphone, detector, classifier] = ['audio/all', 'audition/segment', 'audition/soundevent'].map(
    (scope, index) => sender(10 * number + index, `/nao/${scope}/${name}`),
  );
  const cuts = onsets.map((onset) => samples.slice(onset * rate - 3200, onset * rate + 4800));
  const segments = onsets.map(
    (onset, index) =>
      audioEvents(
        detector,
        { samples: cuts[index], rate },
        { start: start + onset * 1000 - 200, size: 8000 },
      )[0],
  );
  const named = (labels, cite) =>
    labels.map((label, index) => {
      const captured = start + onsets[index] * 1000;
      const causes = cite ? [segments[index].frame] : [];
      return soundEvent(
        classifier,
        captured + 500,
        { name: label, confidence: 0.9, duration: 0.2 },
        { captured, causes },
      );
    });
  return { audio: audioEvents(microphone, { samples, rate }, { start }), cuts, segments, named };
}

const fingerprint = (samples) =>
  `${samples.length} ${samples.reduce((sum, value, at) => sum + value * at, 0)}`;

async function bankOf(events, query) {
  const recording = await recordingOf(events);
  const folder = join(scratchFolder(), 'bank');
  await exportSoundbank(recording, folder, query);
  const clips = await readDataset(folder);
  const sounds = await Promise.all(
    clips.map(async (clip) => `${clip.labels.class} ${fingerprint((await readClip(clip)).samples)}`),
  );
  return { folder, clips, sounds: sounds.sort(), warnings: recording.warnings };
}

const expected = (...pairs) => pairs.map(([label, samples]) => `${label} ${fingerprint(samples)}`).sort();

test('segments get the labels of the SoundEvents that cite them', async () => {
  const { audio, segments, named, cuts } = robot(1, '', [1, 2, 3]);
  const { sounds, folder } = await bankOf([...audio, ...segments, ...named(['knock', '../up'], true)]);
  expect(sounds).toEqual(expected(['knock', cuts[0]], ['../up', cuts[1]], ['unlabelled', cuts[2]]));
  expect(readdirSync(folder).sort()).toEqual([
    '.rsb-export.json',
    'knock',
    'metadata.csv',
    'unlabelled',
    'up',
  ]);
});

test("without segments, each sound is cut from its own robot's audio", async () => {
  const [ada, bob, eve] = [
    robot(1, 'ada/', [1, 1.3]),
    robot(2, 'bob/', [1], { start: 7 }),
    robot(3, 'eve/', [2]),
  ];
  const events = [
    ...ada.audio,
    ...bob.audio,
    ...ada.named(['a', 'b']),
    ...bob.named(['c']),
    ...eve.named(['d']),
  ];
  const { sounds, warnings } = await bankOf(events);
  expect(sounds).toEqual(expected(['a', ada.cuts[0]], ['b', ada.cuts[1]], ['c', bob.cuts[0]]));
  expect(warnings).toEqual([expect.stringMatching(/^1 SoundEvent.*not recorded/)]);
  expect((await bankOf(events, { scopes: ['/nao/audio/all/bob/'] })).sounds).toEqual(
    expected(['c', bob.cuts[0]]),
  );
  expect((await bankOf(events, { from: 1.7, to: 1.9 })).sounds).toEqual(expected(['b', ada.cuts[1]]));
  expect((await bankOf(events, { labels: ['b'] })).sounds).toEqual(expected(['b', ada.cuts[1]]));
});

test('a cut never spans a gap, and keeps the sound if only its lead-in is broken', async () => {
  const { audio, named, cuts } = robot(1, '', [1, 2]);
  const { sounds } = await bankOf([...audio.toSpliced(105, 1).toSpliced(45, 1), ...named(['a', 'b'])]);
  expect(sounds).toEqual(expected(['a', cuts[0].subarray(1920)], ['b', cuts[1].subarray(0, 4800)]));
});

test('a sound that both a detector and a recognizer reported is taken once', async () => {
  const { audio, segments, named, cuts } = robot(1, '', [1]);
  expect((await bankOf([...audio, ...segments, ...named(['a'])])).sounds).toEqual(expected(['a', cuts[0]]));
});

test('in audio alone the detector finds the sounds, and silence is an error', async () => {
  const [ada, bob] = [robot(1, 'ada/', [1, 3]), robot(2, 'bob/', [2])];
  const { clips } = await bankOf([...ada.audio, ...bob.audio, ...bob.named(['b'])]);
  expect(clips.map(({ labels, tags }) => `${labels.class} ${tags.scope}`).sort()).toEqual([
    'b /nao/audio/all/bob/',
    'unlabelled /nao/audio/all/ada/',
    'unlabelled /nao/audio/all/ada/',
  ]);
  await expect(bankOf(robot(1, '', []).audio)).rejects.toThrow(/No sound was found/);
  await expect(bankOf(bob.named(['b']))).rejects.toThrow(/has no audio/);
});

test("SoundEvents are listed by label and time, counted from their robot's first sample", async () => {
  const [ada, bob] = [robot(1, 'ada/', [1, 3]), robot(2, 'bob/', [2], { start: 250 })];
  const recording = await recordingOf([
    ...ada.audio,
    ...bob.audio,
    ...ada.named(['z', 'a']),
    ...bob.named(['a']),
  ]);
  const listed = async (query) =>
    (await listSounds(recording, query)).map(({ label, onset }) => `${label}${onset}`);
  expect(await listed({})).toEqual(['z1', 'a2', 'a3']);
  expect(await listed({ order: 'label' })).toEqual(['a2', 'a3', 'z1']);
  expect(await listed({ labels: ['a'], to: 3 })).toEqual(['a2']);
  expect((await listSounds(recording, { scopes: ['/nao/audition/soundevent/bob/'] }))[0]).toMatchObject({
    offset: 2.2,
    confidence: 0.9,
    position: 2.75,
    time: '2020-09-13T12:26:42.250Z',
  });
});

test('labels stay text in a spreadsheet, and absent fields stay empty', async () => {
  const send = sender(1, '/heard/');
  const labels = ['=1+1', ' @x', '-2', '\t+3', 'a;=b', 'say "hi", twice', 'two\nlines', 'Tür'];
  const rows = await listSounds(await recordingOf(labels.map((name, at) => soundEvent(send, at, { name }))));
  const csv = soundsAsCsv(rows);
  const cells = parse(csv, { bom: true, columns: true });
  expect(cells.map(({ label }) => label)).toEqual([
    "'=1+1",
    "' @x",
    "'-2",
    "' +3",
    "a;'=b",
    'say "hi", twice',
    'two lines',
    'Tür',
  ]);
  expect([csv[0], cells[1].onset, cells[1].offset, cells[1].confidence]).toEqual(['\ufeff', '0.001', '', '']);
  expect(rows.map(({ label }) => label)).toEqual(labels);
});

/** A room recognizer hears a knock and a clap during an alarm, and the recording ends during a bell. */
function crowded() {
  const { samples, rate } = scene(12, [1, 2, 3, 5], 1);
  const [microphone, cutter, early, late] = [
    'audio/all',
    'audition/segment',
    'audition/onset',
    'audition/soundevent',
  ].map((scope, index) => sender(index + 1, `/nao/${scope}`));
  const cut = (onset, seconds) => samples.slice(onset * rate - 3200, (onset + seconds) * rate + 1600);
  const begin = (name, onset) => soundEvent(early, onset * 1000 + 400, { name }, { captured: onset * 1000 });
  const onsets = [begin('alarm', 1), begin('knock', 2), begin('clap', 3), begin('bell', 5)];
  const ends = [
    ['knock', 1, 0.5],
    ['unknown', 2, 0.5],
    ['alarm', 0, 9],
  ].map(([name, index, duration]) => {
    const [captured, audio] = [(index + 1) * 1000, cut(index + 1, Math.min(6, duration))];
    const [segment] = audioEvents(
      cutter,
      { samples: audio, rate },
      { start: captured - 200, size: audio.length },
    );
    const causes = [segment.frame, onsets[index].frame];
    return [
      segment,
      soundEvent(late, captured + 1000 * duration + 700, { name, duration }, { captured, causes }),
    ];
  });
  const events = [
    ...audioEvents(microphone, { samples, rate }),
    ...onsets,
    ...ends.map(([, sound]) => sound),
  ];
  return { events, segments: ends.map(([segment]) => segment), cut };
}

test('a sound that is named early and at its end is listed and counted once, in the order of the onsets', async () => {
  const recording = await recordingOf(crowded().events);
  const listed = async (query) =>
    (await listSounds(recording, query)).map(({ label, onset, offset }) => [label, onset, offset]);
  expect(await listed()).toEqual([
    ['alarm', 1, 10],
    ['knock', 2, 2.5],
    ['unknown', 3, 3.5],
    ['bell', 5, null],
  ]);
  expect(await listed({ labels: ['clap'] })).toEqual([]);
  expect(await listed({ scopes: ['/nao/audition/onset/'] })).toHaveLength(4);
  expect((await summarize(recording)).sounds).toBe(4);
});

test('overlapping sounds each get one clip, with and without their segments', async () => {
  const { events, segments, cut } = crowded();
  const short = [
    ['knock', cut(2, 0.5)],
    ['unknown', cut(3, 0.5)],
    ['bell', cut(5, 1)],
  ];
  expect((await bankOf([...events, ...segments])).sounds).toEqual(expected(['alarm', cut(1, 6)], ...short));
  expect((await bankOf(events)).sounds).toEqual(expected(['alarm', cut(1, 9)], ...short));
});
