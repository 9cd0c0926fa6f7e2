import { randomBytes } from 'node:crypto';
import { type Sound, usableSample } from '../../../audio/sound.js';
import { peakOf } from '../../dsp/vector.js';
import type { Features } from '../../features/pipeline.js';

/** Something that a model was taught after its training. */
export interface LessonInfo {
  /** Eight hexadecimal digits. It stays the same through retraining and merging. */
  id: string;
  /** When it was taught, in UTC, as in "2027-01-15T08:00:01.502Z". */
  time: string;
  /** The method that made it. */
  kind: 'learn' | 'ignore' | 'forget' | 'rename';
  /** The class; for a false alarm "false-alarm", and for a renaming the new name. */
  label: string;
  /** For a renaming, the old name. */
  from?: string;
  /** The length of its audio, if that is kept. */
  seconds?: number;
  /** A settled lesson still counts, but it cannot be heard, undone, or carried into another model. */
  settled: boolean;
}

/** 16-bit samples, in the machine's byte order. `scale` is a power of two, so 16-bit audio is kept exactly. */
interface Audio {
  pcm: Uint8Array;
  scale: number;
  rate: number;
}

export interface Lesson extends Omit<LessonInfo, 'seconds' | 'settled'> {
  example?: Audio | Features;
}

const FULL_SCALE = 2 ** 15;

const samplesOf = ({ pcm }: Audio): Int16Array => new Int16Array(pcm.buffer, pcm.byteOffset, pcm.length / 2);

function audioOf(sound: Sound): Audio {
  const samples = sound.samples.map(usableSample);
  const scale = 2 ** (Math.floor(Math.log2(Math.max(1e-20, peakOf(samples)))) + 1);
  const codes = Int16Array.from(samples, (sample) =>
    Math.min(FULL_SCALE - 1, Math.round((sample / scale) * FULL_SCALE)),
  );
  return { pcm: new Uint8Array(codes.buffer), scale, rate: sound.rate };
}

export function newLesson(told: Pick<Lesson, 'kind' | 'label' | 'from'>, example?: Sound | Features): Lesson {
  return {
    id: randomBytes(4).toString('hex'),
    time: new Date().toISOString(),
    ...told,
    ...(example && { example: 'samples' in example ? audioOf(example) : example }),
  };
}

/** A model learns from this, and not from what it was given, so that it can learn the very same again. */
export function exampleOf({ example }: Lesson): Sound | Features | undefined {
  if (!example || !('pcm' in example)) return example;
  const samples = Float32Array.from(samplesOf(example), (code) => (code / FULL_SCALE) * example.scale);
  return { samples, rate: example.rate };
}

export const bytesOf = ({ example }: Lesson): number =>
  example ? ('pcm' in example ? example.pcm : example.values).byteLength : 0;

export const infoOf = ({ example, ...told }: Lesson, settled: boolean): LessonInfo => ({
  ...told,
  ...(example && 'pcm' in example && { seconds: example.pcm.length / 2 / example.rate }),
  settled,
});

/** A sound is the same also after it has been through a history or a page, which rounds it a little. */
export function haveSameSound({ example: a }: Lesson, { example: b }: Lesson): boolean {
  if (!a || !b) return false;
  if (!('pcm' in a))
    return (
      'values' in b &&
      a.values.length === b.values.length &&
      a.values.every((value, at) => value === b.values[at])
    );
  if (!('pcm' in b) || a.rate !== b.rate || a.pcm.length !== b.pcm.length) return false;
  const [others, slack] = [samplesOf(b), 2 * Math.max(a.scale, b.scale)];
  return samplesOf(a).every((code, at) => Math.abs(code * a.scale - others[at] * b.scale) <= slack);
}
