import type { Sound } from '../../../audio/sound.js';
import { groupBy } from '../../../group-by.js';
import { indices, quantile } from '../../dsp/statistics.js';
import { FALSE_ALARM, longestPause, type Material } from '../../train/mixing/material.js';
import { BANDS, bandsOf, framesIn } from './bands.js';
import { Contrast } from './contrast.js';
import { Network } from './network/network.js';
import { sampleOutline } from './shape.js';

/** What a room model stores beside its classifier. */
export interface RoomData {
  weights: Float32Array;
  material: Material;
}

/** What listening needs. Any number of streams share it. */
export interface Room {
  network: Network;
  /** By class: the seconds of silence that can lie within one sound. */
  pauses: number[];
  /** The outlines of the sounds that were marked as false alarms. */
  falseAlarms: Float32Array[];
}

const HOPS_AT_ONCE = 32;

export function openRoom({ weights, material }: RoomData, classes: number): Room {
  const network = new Network(classes, HOPS_AT_ONCE);
  network.setWeights(weights);
  const byLabel = groupBy(material.samples, ({ label }) => label);
  const pauses = indices(classes).map((label) => quantile(byLabel.get(label)?.map(longestPause) ?? [0], 0.5));
  return { network, pauses, falseAlarms: (byLabel.get(FALSE_ALARM) ?? []).map(sampleOutline) };
}

/** All that the network says of the first second of a sound. */
export function scoresOf({ network }: Room, sound: Sound): Float32Array {
  const powers = bandsOf(sound);
  const hops = Math.min(network.capacity, Math.floor(framesIn(powers) / 2));
  const heads = network.forward(
    new Contrast().push(powers.subarray(0, 2 * hops * BANDS)),
    network.newHistory(),
  );
  return Float32Array.from(Object.values(heads).flatMap(({ values }) => [...values]));
}
