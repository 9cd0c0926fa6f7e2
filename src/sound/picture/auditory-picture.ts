import type { AuditoryFrame } from '../features/auditory/auditory-image.js';
import { frequencyAxis, linearAxis } from './axes.js';
import { heatMapPng, type PictureOptions } from './heat-map.js';

/** A PNG of an auditory image: lag to the right, frequency upward. */
export function auditoryImagePng(frame: AuditoryFrame, options: PictureOptions): Uint8Array {
  const { values, centreFrequencies: centres, lagCount, rate } = frame;
  // The last lag of an image is always empty.
  const rowOf = (channel: number): Float32Array =>
    values.subarray(channel * lagCount, (channel + 1) * lagCount - 1);
  return heatMapPng(
    {
      rows: centres.map((_, channel) => rowOf(channel).map((value) => value * value)),
      x: linearAxis('Lag after the strobe (ms)', 0, (1000 * (lagCount - 1)) / rate, 10),
      y: frequencyAxis(centres[0], centres[centres.length - 1]),
      reference: 'peak',
    },
    options,
  );
}
