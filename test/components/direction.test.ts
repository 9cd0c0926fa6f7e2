// Directions as users meet them: from the commands, on the bus and in exports.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { expect, test } from 'vitest';
import classifier from '../../components/classifier.js';
import detector from '../../components/detector.js';
import features from '../../components/features.js';
import locator from '../../components/locator.js';
import recognizer from '../../components/recognizer.js';
import { testComponent } from '../../src/component-api.js';
import { arrayScene } from '../../src/demo/array-scene.js';
import { listSounds, soundsAsCsv } from '../../src/recording/export/sound-events.js';
import { exportSoundbank } from '../../src/recording/export/soundbank.js';
import { readArray, readDataset, recognize } from '../../src/sound/index.js';
import { toDegrees } from '../../src/sound/locate/geometry.js';
import { distinctColour } from '../../src/sound/picture/colours.js';
import { SYNTHETIC_RATE, synthesizeScene } from '../../src/sound/synthetic/synthesize.js';
import { all, audioEvents, recordingOf, scene, sender, soundEvent } from '../recording/support.js';
import { heard, near, SQUARE, tracksOf } from '../sound/locate/support.js';
import { scratchFolder } from '../support/folders.js';
import { jsonLines, rsb } from '../support/processes.js';
import { quickModel, START, saved, wavOf } from './support.js';

const ARRAY = 'respeaker-usb';
const AZIMUTHS = [70, -130];

/** A whistle and an alarm from two sides, as the six channels of the USB array. The other two are loud. */
function twoSounds() {
  const { sound, truth } = synthesizeScene(['whistle', 'alarm'], 7);
  const sources = truth.map(({ onset, offset }, index) => [
    sound.samples.map((sample, i) =>
      i >= onset * SYNTHETIC_RATE && i < offset * SYNTHETIC_RATE ? sample : 0,
    ),
    AZIMUTHS[index],
  ]);
  const raw = heard(SQUARE.microphones, sources, SYNTHETIC_RATE);
  const samples = new Float32Array(1.5 * raw.samples.length).map((_, i) =>
    i % 6 === 0 || i % 6 === 5 ? 0.5 * Math.sin(i / 50) : raw.samples[4 * Math.floor(i / 6) + (i % 6) - 1],
  );
  return { raw, device: { ...raw, samples, channels: 6 } };
}

const { raw, device } = twoSounds();
const inDegrees = ({ direction }) => ({ azimuth: toDegrees(direction.azimuth) });

test('the locator publishes the sources that the command finds in the file', async () => {
  const file = await wavOf(device);
  const image = join(scratchFolder(), 'sources.png');
  const { stdout } = await rsb(['sound', 'locate', file, '--array', ARRAY, '--json', '--image', image]);
  const tracks = jsonLines(stdout);
  expect(tracks).toEqual(AZIMUTHS.map((azimuth) => near(azimuth)));

  const running = await testComponent(locator, { array: ARRAY });
  await running.hear(file, { branch: 'nao2/', createTime: START });
  await running.stop();
  const { events, printed } = running;
  for (const { id, path, onset } of tracks) {
    const own = events.flatMap(({ data, createTime }) =>
      data.sources.filter(({ info }) => info.id === id).map((source) => ({ ...source, createTime })),
    );
    expect(inDegrees(own.at(-1))).toEqual(near(path.at(-1).azimuth, 0.1));
    expect((own[0].createTime - START) / 1e6 - onset).toBeLessThan(0.25);
  }
  expect(events.at(-1)).toMatchObject({
    scope: '/nao/audition/direction/nao2/',
    data: { sources: [], source: '/nao/audio/all/nao2/' },
  });
  expect(printed).toHaveLength(2);

  const { data, width } = decode(readFileSync(image));
  const rowOf = (id) =>
    Math.floor(Buffer.from(data).lastIndexOf(Buffer.from(distinctColour(id))) / 3 / width);
  expect((rowOf(2) - rowOf(1)) / 489).toBeCloseTo(200 / 360, 1);
});

test('audio with the wrong number of channels is refused by the command and by the component', async () => {
  const stereo = { samples: new Float32Array(9600), rate: 48_000, channels: 2 };
  const { code, stdout, stderr } = await rsb(['sound', 'locate', await wavOf(stereo), '--array', 'pepper']);
  expect([code, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^rsb: The audio has 2 channel\(s\), but the array has 4 microphones\. .*\n$/);
  const running = await testComponent(locator, { array: 'pepper' });
  await running.hear(stereo);
  await running.stop();
  expect(running.logged.find(({ level }) => level >= 40).msg).toMatch(/has 2 channel/);
});

test('a sound has the same direction from a file, the recognizer and the three stages', async () => {
  const model = await quickModel();
  const offline = await all(recognize(model, [raw], { array: SQUARE }));
  expect(offline).toEqual(AZIMUTHS.map((azimuth) => near(azimuth)));
  expect((await all(recognize(model, [raw])))[0]).not.toHaveProperty('azimuth');

  const options = { model: await saved(model) };
  const stages = await Promise.all([
    testComponent(recognizer, { ...options, array: ARRAY, json: true }),
    testComponent(detector, { array: ARRAY }),
    testComponent(features, options),
    testComponent(classifier, options),
  ]);
  const [whole, cutting, describing, naming] = stages;
  for (const stage of [whole, cutting]) await stage.hear(device);
  for (const { data, userInfos } of cutting.events) await describing.send(data, { userInfos });
  for (const { data } of describing.events) await naming.send(data);
  await Promise.all(stages.map((stage) => stage.stop()));
  for (const { events } of [whole, naming]) {
    expect(events.map(({ data }) => data.name)).toEqual(offline.map(({ label }) => label));
    expect(events.map(({ data }) => inDegrees(data))).toEqual(
      offline.map(({ azimuth }) => near(azimuth, 0.3)),
    );
    expect(events[0].data.directionConfidence).toBeCloseTo(offline[0].directionConfidence, 1);
  }
  expect(JSON.parse(whole.printed[1])).toEqual(near(AZIMUTHS[1]));
});

test('a dead microphone is reported', async () => {
  const faults = [];
  const samples = raw.samples.map((sample, i) => (i % 4 === 2 ? 0 : sample));
  await tracksOf({ ...raw, samples }, SQUARE, { onFault: (fault) => faults.push(fault) });
  expect(faults).toMatchObject([{ kind: 'dead-channel', channels: [2] }]);
});

test('exports give the direction in degrees', async () => {
  const send = sender(2, '/nao/audition/soundevent');
  const where = { direction: { azimuth: -Math.PI / 2, elevation: Math.PI / 6 }, directionConfidence: 0.75 };
  const recording = await recordingOf([
    ...audioEvents(sender(1, '/nao/audio/all'), scene(3, [1, 2])),
    soundEvent(send, 3100, { name: 'knock', duration: 0.2, ...where }, { captured: 1000 }),
    soundEvent(send, 3200, { name: 'tap', duration: 0.2 }, { captured: 2000 }),
  ]);
  const lines = soundsAsCsv(await listSounds(recording)).split('\n');
  expect(lines.map((line) => line.split(',').slice(8).join())).toEqual([
    'azimuth,elevation,directionConfidence',
    '-90,30,0.75',
    ',,',
  ]);
  const folder = join(scratchFolder(), 'bank');
  await exportSoundbank(recording, folder);
  const clips = await readDataset(folder);
  expect(clips.map(({ tags }) => tags.azimuth)).toEqual(['-90', undefined]);
});

test("the demo's array hears each sound where its truth says", async () => {
  const { sound, truth, array } = arrayScene(['clap', 'glass'], 1, await readArray('nao-v4'));
  expect(await tracksOf(sound, array)).toEqual(truth.map(({ azimuth }) => near(azimuth)));
});
