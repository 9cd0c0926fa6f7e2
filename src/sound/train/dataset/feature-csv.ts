import { messageOf } from '../../../errors.js';
import { csvCell } from '../../../files/csv.js';
import { rowsOf } from '../../dsp/matrix.js';
import type { FeaturePipeline } from '../../features/pipeline.js';
import type { TrainOptions } from '../options.js';
import { type Clip, readClip } from './clip.js';
import { formatPairs } from './pairs.js';
import { type UnreadableFile, UnreadableFilesError } from './unreadable.js';

/**
 * Features in AISP's layout, one window at a time: the index of the window, that of the sub-window, the
 * number of values, the labels, and the values. A window is a clip, or a piece of a long one.
 */
export async function* featureCsv(
  pipeline: FeaturePipeline,
  clips: readonly Clip[],
  { useChannels, onFault }: Pick<TrainOptions, 'useChannels' | 'onFault'>,
): AsyncGenerator<string> {
  const problems: UnreadableFile[] = [];
  let window = 0;
  for (const clip of clips) {
    const sound = await readClip(clip, {
      useChannels,
      onFault: (fault) => onFault?.(fault, clip.file),
    }).catch((error: unknown) => void problems.push({ file: clip.file, reason: messageOf(error) }));
    const labels = csvCell(formatPairs(clip.labels));
    for (const piece of sound ? pipeline.pieces(sound) : []) {
      yield rowsOf(pipeline.describe(piece))
        .map(
          (row, index) =>
            `${window},${index},${row.length},${labels},${Array.from(row, (value) => Number(value.toPrecision(7)))}\n`,
        )
        .join('');
      window++;
    }
  }
  if (problems.length > 0) throw new UnreadableFilesError(problems);
}
