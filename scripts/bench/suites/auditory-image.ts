// The image chain at AIM-C's defaults on one core, beside AIM-C itself if AIMC_BIN names its AIMCopy.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writeWav } from '../../../src/audio/file.js';
import { messageOf } from '../../../src/errors.js';
import { AuditoryImage } from '../../../src/sound/features/auditory/auditory-image.js';
import { auditoryFeatureVector } from '../../../src/sound/features/auditory/feature-vector.js';
import { AIMC_BUFFER, timeAimc } from '../auditory-image/aimc.js';
import { median, report, reportSkipped } from '../report.js';

const RATE = 48000;
const LENGTH = 192 * AIMC_BUFFER;
const DURATION = LENGTH / RATE;
const ROUNDS = 5;
const RATIO = 'Auditory image: speed relative to AIM-C';

/** A synthetic voice that glides and swells, over noise. Without silence, no denormals slow AIM-C. */
function voiceInNoise(): Float32Array {
  let [seed, phase] = [1, 0];
  return new Float32Array(LENGTH).map((_, index) => {
    const time = index / RATE;
    seed = (seed * 48271) % 2147483647;
    phase = (phase + (160 + 50 * Math.sin(3 * time)) / RATE) % 1;
    return 0.5 * Math.sin(5 * time) ** 2 * (phase - 0.5) + 0.05 * (seed / 2147483647 - 0.5);
  });
}

function secondsOf(work: () => void): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** Includes setting up the chain, and gets the samples in buffers of AIM-C's size. */
function timeChain(samples: Float32Array): number {
  return secondsOf(() => {
    const image = new AuditoryImage(RATE);
    let frames = 0;
    for (let start = 0; start < samples.length; start += AIMC_BUFFER) {
      image.push(samples.subarray(start, start + AIMC_BUFFER), () => frames++);
    }
    if (frames !== Math.floor(samples.length / image.frameLength)) throw new Error('Frames are missing');
  });
}

const rounds = <Result>(run: () => Result): Result[] => Array.from({ length: ROUNDS }, run);

function reportSpeed(name: string, seconds: number[]): void {
  report(name, DURATION / median(seconds), '× real time');
}

/** The two take turns, so that a change in the machine's load meets both. AIM-C's start-up is taken off. */
async function compare(program: string, samples: Float32Array): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'rsb-bench-'));
  try {
    await writeWav(join(folder, 'sound.wav'), { samples, rate: RATE });
    await writeWav(join(folder, 'instant.wav'), { samples: samples.subarray(0, 1), rate: RATE });
    const startUp = median(rounds(() => timeAimc(program, folder, 'instant.wav')));
    const turns = rounds(() => ({
      theirs: timeAimc(program, folder, 'sound.wav') - startUp,
      ours: timeChain(samples),
    }));
    reportSpeed(
      'AIM-C: every frame',
      turns.map(({ theirs }) => theirs),
    );
    report(RATIO, median(turns.map(({ theirs, ours }) => theirs / ours)), '×', { atLeast: 25 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const samples = voiceInNoise();
const fadingOut = samples.slice().fill(0, RATE / 10);
timeChain(samples);
reportSpeed(
  'Auditory image: every frame, 200 channels at 48 kHz',
  rounds(() => timeChain(samples)),
);
reportSpeed(
  'Auditory image: silence after a sound',
  rounds(() => timeChain(fadingOut)),
);
reportSpeed(
  'Auditory image: with its feature vector',
  rounds(() => secondsOf(() => auditoryFeatureVector({ samples, rate: RATE }))),
);

if (process.env.AIMC_BIN) {
  await compare(process.env.AIMC_BIN, samples).catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
} else {
  reportSkipped(RATIO, "set AIMC_BIN to the path of AIM-C's AIMCopy");
}
