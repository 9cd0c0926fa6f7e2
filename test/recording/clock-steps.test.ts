import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GapTracker } from '../../src/audio/gaps/gap-tracker.js';
import { listSounds } from '../../src/recording/export/sound-events.js';
import { exportSoundbank } from '../../src/recording/export/soundbank.js';
import { exportWav } from '../../src/recording/export/wav.js';
import { readClip } from '../../src/sound/train/dataset/clip.js';
import { readDataset } from '../../src/sound/train/dataset/dataset.js';
import { scratchFolder } from '../support/folders.js';
import { all, audioEvents, recordingOf, scene, sender, soundEvent } from './support.js';

const DAY = 86_400;
const ONSETS = [0.5, 2.5, 4.5];
const LABELS = ['first', 'second', 'third'];
const sound = scene(6, ONSETS);

/** `clock` gives the robot's time for the true one, in seconds. At `restart`, another sender takes over. */
function robot(clock, { cite = false, restart = Infinity } = {}) {
  const microphones = [1, 2].map((number) => sender(number, '/nao/audio/all/'));
  const send = (at, type, value) =>
    microphones[Number(at >= restart * 1000)](at, type, value, { captured: 1000 * clock(at / 1000) });
  const audio = audioEvents(send, sound);
  const recognizer = sender(3, '/nao/audition/soundevent/');
  const named = ONSETS.map((onset, index) => {
    const details = { captured: 1000 * clock(onset), causes: cite ? [audio[onset * 50].frame] : [] };
    return soundEvent(recognizer, 1000 * onset + 600, { name: LABELS[index], duration: 0.2 }, details);
  });
  return { audio, named };
}

const setBy =
  (first, second = 0) =>
  (time) =>
    time + (time >= 1.5 ? first : 0) + (time >= 3.5 ? second : 0);

const onsetsIn = async (events) =>
  (await listSounds(await recordingOf(events))).map(({ label, onset }) => [label, onset]);
const expectedOnsets = (onsets = ONSETS, digits = 4) =>
  onsets.map((onset, index) => [LABELS[index], expect.closeTo(onset, digits)]);

test.each([
  ['a day forward', setBy(DAY), {}],
  ['a day back', setBy(-DAY), {}],
  ['30 s forward', setBy(30), {}],
  ['back, so that three sounds have one capture time', setBy(-2, -2), {}],
  ['back, with causes', setBy(-2, -2), { cite: true }],
  ['forward and back again', setBy(DAY, -DAY), {}],
  ['forward across a restart', setBy(DAY, 5), { restart: 1.5 }],
  ['back across a restart', setBy(-DAY), { restart: 1.5 }],
])(
  'with a clock that is set %s, the table, the WAV file and the soundbank agree',
  async (_, clock, options) => {
    const { audio, named } = robot(clock, options);
    expect(await onsetsIn([...audio, ...named])).toEqual(expectedOnsets());

    const recording = await recordingOf([...audio, ...named]);
    const folder = scratchFolder();
    const [wav] = await all(exportWav(recording, join(folder, 'all.wav'), { fillGaps: true }));
    expect(wav.frames).toBe(sound.samples.length);

    await exportSoundbank(recording, join(folder, 'bank'));
    const clips = await readDataset(join(folder, 'bank'));
    expect(clips.map(({ labels }) => labels.class).sort()).toEqual(LABELS);
    for (const clip of clips) {
      const start = ONSETS[LABELS.indexOf(clip.labels.class)] * 16_000 - 3200;
      const { samples } = await readClip(clip);
      expect(samples.length).toBe(8000);
      expect(samples[3300]).toBeCloseTo(sound.samples[start + 3300], 3);
    }
  },
);

test('audio that is really missing still counts, also where the clock was set', async () => {
  for (const clock of [setBy(0), setBy(DAY), setBy(-DAY)]) {
    const { audio, named } = robot(clock);
    expect(await onsetsIn([...audio.toSpliced(60, 40), ...named])).toEqual(expectedOnsets());
  }
});

test('onsets follow the samples when the sound card drifts against the clock', async () => {
  const { audio } = robot((time) => time * 1.01);
  // A detector stamps a sound with the smoothed time of its first sample.
  const gaps = new GapTracker();
  const smoothed = audio.map(
    (_, index) => gaps.next({ rate: 1000, channels: 1 }, 20, { time: index * 0.02 * 1.01 }).start,
  );
  const { named } = robot((time) => smoothed[Math.round(time * 50)]);
  expect(await onsetsIn([...audio, ...named])).toEqual(expectedOnsets(ONSETS, 2));
});

test('without audio, onsets count from the first event as if the clock had not been set', async () => {
  const { named } = robot(setBy(DAY, -2 * DAY));
  expect(await onsetsIn(named)).toEqual(expectedOnsets([-0.6, 1.4, 3.4]));
});
