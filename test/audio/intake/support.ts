import { AudioIntake } from '../../../src/audio/intake/intake.js';
import { joinSamples } from '../../../src/audio/sound.js';
import { StreamSegmenter } from '../../../src/sound/find/stream-segmenter.js';
import { mix, noise, piecesOf, sine } from '../signals.js';

export const RATE = 16_000;

export const in16Bits = (samples) => samples.map((sample) => Math.round(sample * 2 ** 15) / 2 ** 15);

export const scaled = (samples, gain) => samples.map((sample) => gain * sample);

export const plus = (samples, at, rate = RATE) => samples.map((sample, i) => sample + at(i / rate));

/** Mains hum, whose high bands are so faint that the least click shows. */
export const hum = (seconds, rate = RATE) =>
  in16Bits(
    mix(
      mix(noise(rate, seconds, 3e-4), rate, 0, sine(rate, seconds, 50, 0.03)),
      rate,
      0,
      sine(rate, seconds, 150, 0.01),
    ),
  );

export function blockOf(channels, rate = RATE) {
  const samples = new Float32Array(channels.length * channels[0].length);
  for (let i = 0; i < samples.length; i++)
    samples[i] = channels[i % channels.length][Math.floor(i / channels.length)];
  return { samples, rate, channels: channels.length };
}

/** All that an intake makes of a block that comes in pieces of `sizes` frames. */
export function takenIn(block, { sizes = [Infinity], ...options } = {}) {
  const reported = [];
  const intake = new AudioIntake(block, { onFault: (fault) => reported.push(fault), ...options });
  const pieces = piecesOf(
    block.samples,
    sizes.map((size) => size * block.channels),
  );
  const samples = joinSamples([
    ...pieces.map((piece) => intake.push({ ...block, samples: piece })),
    intake.flush(),
  ]);
  return { samples, faults: intake.faults, reported };
}

export function onsetsIn(block, options = {}) {
  const stream = new StreamSegmenter(options);
  return [...stream.push(block), ...stream.flush()].map(({ onset }) => Number(onset.toFixed(1)));
}
