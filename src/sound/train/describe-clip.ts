// The work on one clip, on whichever thread: find its features in the cache, or decode, augment and describe it.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { SignalFault } from '../../audio/intake/faults.js';
import type { Sound } from '../../audio/sound.js';
import { messageOf } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import { atOnce } from '../dsp/stepwise.js';
import { FeaturePipeline } from '../features/pipeline.js';
import type { Recipe } from '../recipe/types.js';
import { type ClipFeatures, describeWithCopies } from './augment/copies.js';
import { FeatureCache } from './cache.js';
import { type Clip, readClip } from './dataset/clip.js';
import type { UnreadableFile } from './dataset/unreadable.js';
import { windowsWithCopies } from './windows.js';

export interface DescribeSetup {
  recipe: Recipe;
  copies: number;
  noises: Float32Array[];
  useChannels?: readonly number[];
  /** `salt` stands for everything but the clip that its features depend on. */
  cache?: { folder: string; salt: string };
}

export type ClipSource = Pick<Clip, 'file' | 'range'> | { sound: Sound; recording?: string };

export interface DescribedClip {
  features: ClipFeatures;
  /** The hash of the whole recording: equal for ranges of one file, and for copies of it under other names. */
  recording: string;
  /** Which part of it the clip is. */
  range: string;
  cached: boolean;
  faults: SignalFault[];
}

export function hashOf(...parts: (string | Uint8Array | Float32Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part).update('\0');
  return hash.digest('hex');
}

async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  try {
    for await (const piece of createReadStream(path) as AsyncIterable<Buffer>) hash.update(piece);
  } catch (error) {
    throw fileError('read', path, error);
  }
  return hash.digest('hex');
}

const MOST_WINDOWS = 24;

export function soundDescriber({ recipe, copies, noises }: DescribeSetup): (sound: Sound) => ClipFeatures {
  const counts = { copies, windows: MOST_WINDOWS };
  if (recipe.likeness)
    return (sound) => atOnce(windowsWithCopies(recipe, sound, counts, noises)).map((rows) => [rows]);
  const pipeline = new FeaturePipeline(recipe);
  return (sound) => describeWithCopies(pipeline, sound, copies, noises);
}

export function clipDescriber(
  setup: DescribeSetup,
): (source: ClipSource) => Promise<DescribedClip | UnreadableFile> {
  const cache = setup.cache && new FeatureCache(setup.cache.folder);
  const describe = soundDescriber(setup);
  const fileHashes = new Map<string, string>();

  return async (source) => {
    if ('sound' in source)
      return {
        features: describe(source.sound),
        recording: source.recording ?? hashOf(source.sound.samples),
        range: '',
        cached: false,
        faults: [],
      };
    const { file } = source;
    const range = source.range ? `${source.range.start}-${source.range.end}` : '';
    const unreadable = (error: unknown): UnreadableFile => ({ file, reason: messageOf(error) });
    const recording = fileHashes.get(file) ?? (await hashFile(file).catch(unreadable));
    if (typeof recording !== 'string') return recording;
    fileHashes.set(file, recording);

    const key = hashOf(setup.cache?.salt ?? '', recording, range);
    const known = await cache?.get(key);
    if (known) return { ...known, recording, range, cached: true };
    const faults: SignalFault[] = [];
    const intake = { useChannels: setup.useChannels, onFault: (fault: SignalFault) => faults.push(fault) };
    const sound = await readClip(source, intake).catch(unreadable);
    if ('reason' in sound) return sound;
    const features = describe(sound);
    await cache?.put(key, { features, faults });
    return { features, faults, recording, range, cached: false };
  };
}
