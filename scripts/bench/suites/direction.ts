// Locating sound: on real recordings, in simulated rooms, and what it costs.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { resample } from '../../../src/audio/resample.js';
import type { AudioBlock } from '../../../src/audio/sound.js';
import { indices, mean } from '../../../src/sound/dsp/statistics.js';
import type { MicrophoneArray } from '../../../src/sound/locate/array.js';
import { readArray } from '../../../src/sound/locate/array-file.js';
import { apart } from '../../../src/sound/locate/geometry.js';
import { DirectionHistory } from '../../../src/sound/locate/history.js';
import { Locator } from '../../../src/sound/locate/locator.js';
import { mixed } from '../../../src/sound/synthetic/placing.js';
import { runOdas } from '../direction/odas.js';
import { channelsOf, fromOnset, readAtRate, readScenes, readTalks } from '../direction/recordings.js';
import { convolved, RATE } from '../direction/room.js';
import { CIRCLING_SPEED, type Scene, Stage } from '../direction/scenes.js';
import {
  compare,
  f1,
  hasOdas,
  type Measure,
  TOLERANCE,
  trackCount,
  withinTolerance,
} from '../direction/scoring.js';
import { CHUNK_SECONDS } from '../hearing/audio.js';
import { sharedData } from '../learning/data.js';
import { median, percentile, report, reportSkipped } from '../report.js';

const SCENES = 12;
const ONSET = 1.5;

const bare = async (preset: string): Promise<MicrophoneArray> => {
  const { microphones, head } = await readArray(preset);
  return { microphones, head };
};
const SQUARE = await bare('respeaker-usb');

function chunksOf({ samples, rate, channels }: AudioBlock): AudioBlock[] {
  const size = CHUNK_SECONDS * rate * channels;
  return indices(Math.floor(samples.length / size)).map((index) => ({
    samples: samples.subarray(index * size, (index + 1) * size),
    rate,
    channels,
  }));
}

async function recorded(folder: string, talks: Float32Array[]): Promise<void> {
  const read = async (set: string, prefix: string): Promise<[Scene[], MicrophoneArray]> => [
    await readScenes(join(folder, set), prefix),
    await readArray(join(folder, set, 'geometry.json')),
  ];
  await compare(...(await read('respeaker-usb4', '1src')), [
    'USB array, one talker within 10°',
    withinTolerance,
    '%',
    { atLeast: 100 },
  ]);
  await compare(...(await read('respeaker-usb4', '2src')), [
    'USB array, two talkers',
    f1,
    'F1',
    { atLeast: 0.85 },
  ]);
  await compare(...(await read('respeaker-usb4', '3src')), [
    'USB array, three talkers',
    f1,
    'F1',
    { atLeast: 0.7 },
  ]);
  await compare(...(await read('respeaker-hat4', 'speech')), [
    'HAT, one talker within 10°',
    withinTolerance,
    '%',
    { atLeast: 80 },
  ]);
  await compare(...(await read('respeaker-hat4', 'noise_hall')), [
    'HAT, background of a hall',
    trackCount,
    'tracks',
    { atMost: 0 },
  ]);
  await compare(...(await read('respeaker-hat4', 'noise_indoor')), [
    'HAT, background indoors',
    trackCount,
    'tracks',
    { atMost: 0 },
  ]);
  await compare(...(await read('respeaker-hat4', 'noise_outdoor')), [
    'HAT, background outdoors',
    trackCount,
    'tracks',
    { atMost: 0 },
  ]);
  const [responses, ears] = await read('office-head2', 'ir');
  const spoken = responses.map(({ audio, azimuths }, index) => ({
    audio: mixed(RATE, convolved(talks[index % talks.length].subarray(0, 3 * RATE), channelsOf(audio))),
    azimuths,
  }));
  await compare(spoken, ears, ['Dummy head, one talker within 10°', withinTolerance, '%', { atLeast: 95 }]);
}

async function simulated(
  name: string,
  array: MicrophoneArray,
  stage: (array: MicrophoneArray) => Stage,
): Promise<void> {
  const scenes = (make: (stage: Stage) => Scene, count = SCENES): Scene[] =>
    indices(count).map(() => make(stage(array)));
  await compare(
    scenes((room) => room.talkers(1)),
    array,
    [`${name}, one talker within 10°`, withinTolerance, '%'],
  );
  await compare(
    scenes((room) => room.loudClip('talk')),
    array,
    [`${name}, one second of talk within 10°`, withinTolerance, '%'],
  );
  await compare(
    scenes((room) => room.talkers(2)),
    array,
    [`${name}, two talkers`, f1, 'F1'],
  );
  await compare(
    scenes((room) => room.talkers(3)),
    array,
    [`${name}, three talkers`, f1, 'F1'],
  );
  await compare(
    scenes((room) => room.fan(10), 3),
    array,
    [`${name}, 30 s of a loud fan`, trackCount, 'tracks', { atMost: 0 }],
  );
}

async function circling(stage: (array: MicrophoneArray) => Stage): Promise<void> {
  const ids: Measure = (results) => trackCount(results) / results.length;
  const error: Measure = (results) =>
    median(
      results.flatMap(({ tracks }) =>
        tracks.flatMap(({ path }) => path.map(({ time, azimuth }) => apart(azimuth, CIRCLING_SPEED * time))),
      ),
    ) ?? Number.NaN;
  for (const kind of ['talk', 'noise'] as const) {
    const scenes = indices(4).map(() => stage(SQUARE).circling(kind, 12));
    await compare(
      scenes,
      SQUARE,
      [`Circling ${kind}, ids a lap`, ids, '', { atMost: 1 }],
      [`Circling ${kind}, median error`, error, '°', { atMost: 8 }],
    );
  }
}

function sounds(office: Float32Array[], stage: (array: MicrophoneArray) => Stage): void {
  for (const decibels of [5, -5]) {
    const right = office.map((sound) => {
      const { audio, azimuths } = stage(SQUARE).soundInTalk(sound, ONSET, decibels);
      const history = new DirectionHistory(SQUARE);
      history.push(audio);
      const found = history.directionOf(ONSET, ONSET + sound.length / RATE);
      return Number(found !== undefined && apart(found.azimuth, azimuths[0]) <= TOLERANCE);
    });
    report(`A sound at ${decibels} dB to a talker, within 10°`, 100 * mean(right), '%');
  }
  const delays = office.map((sound) => {
    const { audio, azimuths } = stage(SQUARE).sound(sound, ONSET);
    const locator = new Locator(SQUARE);
    const index = chunksOf(audio).findIndex((chunk) =>
      locator
        .push(chunk)
        .some(({ sources }) => sources.some(({ azimuth }) => apart(azimuth, azimuths[0]) <= TOLERANCE)),
    );
    return index < 0 ? Infinity : 1000 * ((index + 1) * CHUNK_SECONDS - ONSET);
  });
  report('Audio from an onset to its direction, median', median(delays), 'ms', { atMost: 250 });
  report('  90th percentile', percentile(delays, 0.9), 'ms');
}

/** Of one core, in percent, once the code is compiled. */
function load(audio: AudioBlock, array: MicrophoneArray): number {
  const locator = new Locator(array);
  const chunks = chunksOf(audio);
  const pass = (): number => {
    const before = process.cpuUsage();
    for (const chunk of chunks) locator.push(chunk);
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1e4 / (chunks.length * CHUNK_SECONDS);
  };
  return median(indices(5).map(pass));
}

async function cost(stage: (array: MicrophoneArray) => Stage): Promise<void> {
  const { audio } = stage(SQUARE).talkers(3, 30);
  const ours = load(audio, SQUARE);
  report('CPU, four microphones at 16 kHz, three talkers', ours, '% of a core', { atMost: 2 });
  if (hasOdas) {
    const theirs = (100 * runOdas(audio, SQUARE).cpuSeconds) / 30;
    report('  ODAS, which also separates them', theirs, '% of a core');
    report('  ratio', ours / theirs, '× ODAS');
  }
  const faster = mixed(
    48_000,
    channelsOf(audio).map((samples) => resample({ samples, rate: RATE }, 48_000).samples),
  );
  report('CPU, the same at 48 kHz', load(faster, SQUARE), '% of a core', { atMost: 2 });
  report('CPU, the same with only a fan', load(stage(SQUARE).fan(30).audio, SQUARE), '% of a core');
  const nao = await bare('nao-v4');
  report(
    "CPU, the Nao's four on a head, three talkers",
    load(stage(nao).talkers(3, 30).audio, nao),
    '% of a core',
    { atMost: 2 },
  );
}

const [arrays, noise, office] = ['arrays', 'crowded/noise', 'office'].map((name) =>
  sharedData(name, 'Direction'),
);
if (!hasOdas)
  reportSkipped(
    'ODAS',
    'set RSB_ODAS_BIN to odaslive, and RSB_ODAS_CONFIG to its respeaker_usb_4_mic_array.cfg',
  );
if (arrays && noise && office) {
  const talks = await readTalks(noise);
  const stages = (first: number): ((array: MicrophoneArray) => Stage) => {
    let seed = first;
    return (array) => new Stage(array, talks, 104_729 * seed++);
  };
  const clips = readdirSync(office).flatMap((label) =>
    readdirSync(join(office, label))
      .sort()
      .slice(-4)
      .map((file) => join(office, label, file)),
  );
  await recorded(arrays, talks);
  await simulated('Simulated square', SQUARE, stages(100));
  await simulated('Simulated ring of six', await bare('respeaker-6mic'), stages(200));
  await simulated('Simulated PS Eye', await bare('ps-eye'), stages(300));
  await simulated('Simulated Kinect', await bare('kinect'), stages(400));
  await simulated('Simulated Nao', await bare('nao-v4'), stages(500));
  await circling(stages(600));
  sounds(
    (await Promise.all(clips.map(readAtRate))).map((clip) => fromOnset(clip, 1)),
    stages(700),
  );
  await cost(stages(900));
}
