import type { Sound } from '../../../audio/sound.js';
import { InputError } from '../../../errors.js';
import { onsetDecider } from '../../decide/onset-decider.js';
import type { Matrix } from '../../dsp/matrix.js';
import { openRoom, type RoomData, scoresOf } from '../../find/onset/data.js';
import { OnsetFinder } from '../../find/onset/finder.js';
import { FALSE_ALARM } from '../../find/onset/material.js';
import { roomWithout, teachRoom } from '../../train/onset/fit.js';
import type { ModelData } from '../data.js';
import type { Parts } from './parts.js';

/** `base`, with the onset network to find sounds and give a first opinion of them. */
export function withOnsetNetwork(base: Parts, data: ModelData, stored: RoomData): Parts {
  const labels = data.classes.map(({ label }) => label);
  const room = openRoom(stored, labels);

  function taught(label: number, example: Sound | Matrix, signal?: AbortSignal): Promise<RoomData> {
    if ('samples' in example)
      return teachRoom(stored, labels.length, label, example, data.recipe.seed, signal);
    throw new InputError(
      'A room model learns from audio, not from features. Teach it in the recognizer, or give it the sound itself.',
    );
  }

  return {
    ...base,
    finder: {
      create: (rate, settings) => new OnsetFinder(rate, room, settings),
      identity: [stored.weights, labels, room.pauses, room.parameters],
      noDetector:
        'A room model finds sounds itself, so it has no detector to set. Use --sensitivity instead.',
    },
    decider: (leastConfidence) => onsetDecider(room, leastConfidence),
    sensitivity: room.parameters.sensitivity,
    async learn(label, example, signal) {
      const index = labels.includes(label) ? labels.indexOf(label) : labels.length;
      const [room, rest] = await Promise.all([
        taught(index, example, signal),
        base.learn(label, example, signal),
      ]);
      return { ...rest, room };
    },
    ignore: async (example, signal) => ({ ...data, room: await taught(FALSE_ALARM, example, signal) }),
    async forget(label, signal) {
      const rest = await base.forget(label, signal);
      return rest.trained
        ? { ...rest, room: roomWithout(stored, labels.length, labels.indexOf(label)) }
        : rest;
    },
    probe: (sound) => ({ ...base.probe(sound), network: scoresOf(room, sound) }),
  };
}
