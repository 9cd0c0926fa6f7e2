import type { Sound } from '../../../audio/sound.js';
import { groupBy } from '../../../group-by.js';
import { indices, quantile } from '../../dsp/statistics.js';
import { BANDS, bandsOf, framesIn } from './bands.js';
import { FALSE_ALARM, longestPause, type Material } from './material.js';
import { Network } from './network/network.js';
import { NoiseNormaliser } from './noise-normaliser.js';
import { FIRST_PARAMETERS, type RoomParameters } from './parameters.js';
import { peakPatternOfSample } from './patterns.js';

/** What a room model stores beside its classifier. */
export interface RoomData {
  weights: Float32Array;
  material: Material;
  /** Absent from models of the first format. */
  parameters?: RoomParameters;
}

/** What listening needs. Any number of streams share it. */
export interface Room {
  network: Network;
  labels: readonly string[];
  parameters: RoomParameters;
  /** By class: the seconds of silence that can lie within one sound. */
  pauses: number[];
  /** The peak patterns of the sounds that were marked as false alarms. */
  falseAlarms: Float32Array[];
}

const HOPS_AT_ONCE = 32;

export function openRoom({ weights, material, parameters }: RoomData, labels: readonly string[]): Room {
  const classes = labels.length;
  const network = new Network(classes, HOPS_AT_ONCE);
  network.setWeights(weights);
  const byLabel = groupBy(material.samples, ({ label }) => label);
  const pauses = indices(classes).map((label) => quantile(byLabel.get(label)?.map(longestPause) ?? [0], 0.5));
  return {
    network,
    labels,
    parameters: { ...FIRST_PARAMETERS, ...parameters },
    pauses,
    falseAlarms: (byLabel.get(FALSE_ALARM) ?? []).map(peakPatternOfSample),
  };
}

/** All that the network says of the first second of a sound. */
export function scoresOf({ network }: Room, sound: Sound): Float32Array {
  const powers = bandsOf(sound);
  const hops = Math.min(network.capacity, Math.floor(framesIn(powers) / 2));
  const heads = network.forward(
    new NoiseNormaliser().push(powers.subarray(0, 2 * hops * BANDS)),
    network.newHistory(),
  );
  return Float32Array.from(Object.values(heads).flatMap(({ values }) => [...values]));
}
