// Whether a superdirective beam before recognition names more sounds than the mean of the channels does.
import { join } from 'node:path';
import FFT from 'fft.js';
import { toMono } from '../../../src/audio/sound.js';
import { Random } from '../../../src/sound/dsp/random.js';
import {
  type Model,
  readArray,
  readDataset,
  resample,
  type Sound,
  StreamSegmenter,
  train,
} from '../../../src/sound/index.js';
import { apart, type Point, towards } from '../../../src/sound/locate/geometry.js';
import { DirectionHistory } from '../../../src/sound/locate/history.js';
import { headResponse, waveNumber } from '../../../src/sound/locate/response.js';
import { mixed } from '../../../src/sound/synthetic/placing.js';
import { scoreEvents } from '../../../src/sound/train/evaluate/event-score.js';
import { channelsOf, fromOnset, readScenes } from '../direction/recordings.js';
import { convolved, RATE } from '../direction/room.js';
import { atLevel, delayed } from '../direction/scenes.js';
import { cache, decoded, sharedData } from '../learning/data.js';
import { report } from '../report.js';

const ONSET = 1.5;
const LOADING = 0.01;
const TAPS = 512;

/** For each of two ears, the filter of the beam that passes `azimuth` and least of a diffuse field. */
function beamFilters(ears: readonly Point[], azimuth: number): Float32Array[] {
  const spectra = ears.map(() => new Float64Array(2 * TAPS));
  const gains = new Float64Array(4);
  for (let bin = 1; bin < TAPS / 2; bin++) {
    const frequency = (bin * RATE) / TAPS;
    headResponse(ears, frequency)(towards({ azimuth }), gains);
    // The way round a head is about half as long again as the way through it.
    const size = 1.5 * waveNumber(frequency) * Math.abs(ears[0][1] - ears[1][1]);
    const weights = gains.map(
      (gain, at) => (1 + LOADING) * gain - (Math.sin(size) / size) * gains[(at + 2) % 4],
    );
    const scale = (bin % 2 ? -1 : 1) / weights.reduce((sum, weight, at) => sum + weight * gains[at], 0);
    for (const [ear, spectrum] of spectra.entries())
      spectrum.set([scale * weights[2 * ear], -scale * weights[2 * ear + 1]], 2 * bin);
  }
  const fft = new FFT(TAPS);
  return spectra.map((spectrum) => {
    const output = new Float64Array(2 * TAPS);
    fft.completeSpectrum(spectrum);
    fft.inverseTransform(output, spectrum);
    return Float32Array.from({ length: TAPS }, (_, tap) => output[2 * tap]);
  });
}

function steered(signals: readonly Float32Array[], ears: readonly Point[], azimuth: number): Float32Array {
  const [left, right] = beamFilters(ears, azimuth).map((filter, ear) => convolved(signals[ear], [filter])[0]);
  return left.map((_, i) => (left[i + TAPS / 2] ?? 0) + (right[i + TAPS / 2] ?? 0));
}

const WAYS = ['the mean of the ears', 'a beam'];
/** dB of a sound over the fan. */
const LEVELS = [30, 15, 5];

const [head, office] = ['arrays/office-head2', 'office'].map((name) => sharedData(name, 'A beam'));
if (head && office) {
  const array = await readArray(join(head, 'geometry.json'));
  const places = (await readScenes(head, 'ir')).map(({ audio, azimuths }) => ({
    ears: channelsOf(audio),
    azimuth: azimuths[0],
  }));
  const sounds = (await decoded(await readDataset(office))).map(({ sound, labels }) => ({
    sound: resample(sound, RATE),
    labels,
  }));
  const random = new Random(1);
  const anyOf = (some: typeof places) => some[random.below(some.length)];

  /** The detected segments of a sound beside a fan, each in both ways. */
  const heard = (samples: Float32Array, decibels: number): { onset: number; ways: Sound[] }[] => {
    const own = anyOf(places);
    const elsewhere = anyOf(places.filter(({ azimuth }) => apart(azimuth, own.azimuth) >= 30));
    const dry = delayed(atLevel(samples, decibels), ONSET, ONSET + samples.length / RATE + 0.7);
    let rumble = 0;
    const fan = dry.map(() => {
      rumble += 0.1 * (random.between(-1, 1) - rumble);
      return rumble;
    });
    const audio = mixed(RATE, convolved(dry, own.ears), convolved(atLevel(fan), elsewhere.ears));
    const [history, segmenter, signals] = [
      new DirectionHistory(array),
      new StreamSegmenter(),
      channelsOf(audio),
    ];
    history.push(audio);
    return [...segmenter.push(audio), ...segmenter.flush()].map(({ sound, start, onset, offset }) => {
      const cut = signals.map((signal) =>
        signal.subarray(Math.round(start * RATE)).subarray(0, sound.samples.length),
      );
      const azimuth = history.directionOf(onset, offset)?.azimuth;
      return {
        onset,
        ways: [
          sound,
          azimuth === undefined ? sound : { samples: steered(cut, array.microphones, azimuth), rate: RATE },
        ],
      };
    });
  };

  const halves = [0, 1].map((half) => sounds.filter((_, index) => index % 2 === half));
  const throughHead = ({ sound, labels }: (typeof sounds)[number]) => ({
    sound: toMono(mixed(RATE, convolved(sound.samples, anyOf(places).ears))),
    labels,
  });
  const models = new Map<string, Model[]>([
    ['elsewhere', []],
    ['on the head', []],
  ]);
  for (const half of halves.toReversed()) {
    models.get('elsewhere')?.push(await train(half, { cache }));
    models.get('on the head')?.push(await train(half.map(throughHead), { cache }));
  }
  for (const decibels of LEVELS) {
    const scenes = halves.flatMap((tested, half) =>
      tested.map(({ sound, labels }) => ({
        half,
        label: labels.class,
        segments: heard(fromOnset(sound.samples, Infinity), decibels),
      })),
    );
    const truth = scenes.map(({ label }, index) => ({ onset: 100 * index + ONSET, label }));
    for (const [trained, byHalf] of models) {
      for (const [way, name] of WAYS.entries()) {
        const events = scenes.flatMap(({ half, segments }, index) =>
          segments.map(({ onset, ways }) => ({
            onset: 100 * index + onset,
            label: byHalf[half].classify(ways[way]).label,
          })),
        );
        report(
          `${decibels} dB, examples recorded ${trained}, ${name}`,
          scoreEvents(truth, events).labelled.f1,
          'F1',
        );
      }
    }
  }
}
