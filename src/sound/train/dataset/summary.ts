import { type AudioFile, openAudioFile } from '../../../audio/file.js';
import { messageOf } from '../../../errors.js';
import { groupBy } from '../../../group-by.js';
import { sum } from '../../dsp/statistics.js';
import type { Clip } from './clip.js';
import { type UnreadableFile, UnreadableFilesError } from './unreadable.js';

/** Durations are in seconds. */
export interface DatasetSummary {
  clips: number;
  files: number;
  duration: number;
  rates: number[];
  labels: { name: string; values: { value: string; clips: number; duration: number }[] }[];
}

type Timed = Clip & { duration: number; rate: number };

function durationOf({ range }: Clip, { frames, rate }: AudioFile): number {
  const whole = frames / rate;
  return range ? Math.min(whole, range.end / 1000) - range.start / 1000 : whole;
}

async function timed(clips: readonly Clip[]): Promise<Timed[]> {
  const problems: UnreadableFile[] = [];
  const result: Timed[] = [];
  for (const [file, pieces] of groupBy(clips, (clip) => clip.file)) {
    const audio = await openAudioFile(file).catch(
      (error: unknown) => void problems.push({ file, reason: messageOf(error) }),
    );
    if (!audio) continue;
    for (const clip of pieces) {
      const duration = durationOf(clip, audio);
      if (duration > 0) result.push({ ...clip, duration, rate: audio.rate });
      else problems.push({ file, reason: `it has no audio from ${clip.range?.start ?? 0} ms on.` });
    }
  }
  if (problems.length > 0) throw new UnreadableFilesError(problems);
  return result;
}

const totalOf = (clips: Timed[]): number => sum(clips.map(({ duration }) => duration));

export async function describeDataset(listed: readonly Clip[]): Promise<DatasetSummary> {
  const clips = await timed(listed);
  const pairs = clips.flatMap((clip) =>
    Object.entries(clip.labels).map(([name, value]) => ({ name, value, clip })),
  );
  return {
    clips: clips.length,
    files: new Set(clips.map(({ file }) => file)).size,
    duration: totalOf(clips),
    rates: [...new Set(clips.map(({ rate }) => rate))].sort((a, b) => a - b),
    labels: [...groupBy(pairs, ({ name }) => name)].map(([name, named]) => ({
      name,
      values: [...groupBy(named, ({ value }) => value)]
        .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
        .map(([value, members]) => ({
          value,
          clips: members.length,
          duration: totalOf(members.map(({ clip }) => clip)),
        })),
    })),
  };
}
