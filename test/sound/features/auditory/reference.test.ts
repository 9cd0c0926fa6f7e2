import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readSound } from '../../../../src/audio/file.js';
import { meanAuditoryImage } from '../../../../src/sound/features/auditory/auditory-image.js';
import { centreFrequencies, gammatoneStage } from '../../../../src/sound/features/auditory/gammatone.js';
import { hclStage } from '../../../../src/sound/features/auditory/hcl.js';
import { createWorkspace, LANES } from '../../../../src/sound/features/auditory/kernels.js';
import { localMaxStage } from '../../../../src/sound/features/auditory/local-max.js';
import { auditoryParameters } from '../../../../src/sound/features/auditory/parameters.js';
import { needShared } from '../../../support/needs.js';
import { distance, norm, tone } from './signals.js';

/** The RMS of each channel after the first two stages, from sample `from` on. */
function channelRms({ samples, rate }, partial = {}, from = 0) {
  const parameters = auditoryParameters(partial);
  const centres = centreFrequencies(parameters);
  const workspace = createWorkspace();
  const input = workspace.store(samples);
  const signal = workspace.allocate(LANES * samples.length);
  const gammatone = gammatoneStage(workspace, centres, rate);
  const hcl = hclStage(workspace, parameters, rate, centres.length / LANES);
  // The last smoother is part of the next stage, whose lists must have room for the whole sound.
  const whole = { ...parameters, 'sai.frame_period_ms': (1000 * samples.length) / rate };
  const localMax = localMaxStage(workspace, whole, rate, centres.length / LANES);
  const lanes = () => {
    const values = workspace.floats(signal, LANES * samples.length);
    const energies = new Array(LANES).fill(0);
    for (let index = LANES * from; index < values.length; index++)
      energies[index % LANES] += values[index] ** 2;
    return energies.map((energy) => Math.sqrt(energy / (samples.length - from)));
  };
  const result = { gammatoneRms: [], napRms: [] };
  for (let group = 0; group < centres.length / LANES; group++) {
    gammatone(group, input, samples.length, signal);
    result.gammatoneRms.push(...lanes());
    hcl.run(group, signal, samples.length);
    localMax.run(group, signal, samples.length, hcl.lastSmoother);
    result.napRms.push(...lanes());
  }
  return result;
}

function correlation(a, b) {
  const [x, y] = [a, b].map((values) => {
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - mean);
  });
  return x.reduce((sum, value, index) => sum + value * y[index], 0) / (norm(x) * norm(y));
}

describe.for(['vowel', 'cough'])("AIM-C's numbers for the %s", (name) => {
  test('are met within 1% by every channel within 60 dB of the loudest', async (context) => {
    const expected = JSON.parse(readFileSync(needShared(context, `reference/sai/${name}.json`), 'utf8'));
    const actual = channelRms(await readSound(needShared(context, `reference/sai/${name}.wav`)));
    for (const stage of ['gammatoneRms', 'napRms']) {
      const floor = Math.max(...expected[stage]) / 1000;
      const errors = expected[stage].flatMap((rms, channel) =>
        rms < floor ? [] : Math.abs(actual[stage][channel] / rms - 1),
      );
      expect(errors.length).toBeGreaterThan(100);
      expect(Math.max(...errors)).toBeLessThan(0.01);
    }
  });

  test('are met by the mean image, in shape and in scale', async (context) => {
    const bytes = readFileSync(needShared(context, `reference/sai/${name}.mean-sai.f32`));
    const expected = new Float32Array(new Uint8Array(bytes).buffer);
    const image = meanAuditoryImage(await readSound(needShared(context, `reference/sai/${name}.wav`)));
    expect([image.centreFrequencies.length, image.lagCount]).toEqual([200, 1681]);
    expect(correlation(image.values, expected)).toBeGreaterThan(0.999);
    expect(distance(image.values, expected) / norm(expected)).toBeLessThan(0.03);
  });
});

test.for([8000, 44100, 192000, 384000])('a filter has unit gain at its centre at %i Hz', (rate) => {
  const partial = { 'gtfb.channel_count': 4, 'gtfb.max_frequency': 3900 };
  centreFrequencies(auditoryParameters(partial)).forEach((centre, channel) => {
    const { gammatoneRms } = channelRms(tone(centre, 0.5, rate, Math.SQRT2), partial, rate / 5);
    expect(gammatoneRms[channel]).toBeCloseTo(1, 1);
  });
});
