import { messageOf, RsbError } from '../../../errors.js';
import { type Clip, readClip, readingOrder } from './clip.js';

/** Plain data, so that a worker thread can post it. */
export interface UnreadableFile {
  file: string;
  /** The message of the error that reading it raised. */
  reason: string;
}

const MAX_LISTED = 100;

function describe(problems: readonly UnreadableFile[]): string {
  const lines = problems.map(({ file, reason }) => (reason.includes(file) ? reason : `${file}: ${reason}`));
  const distinct = [...new Set(lines)].sort();
  const listed = distinct.slice(0, MAX_LISTED);
  if (distinct.length > MAX_LISTED) listed.push(`and ${distinct.length - MAX_LISTED} more`);
  const count = new Set(problems.map(({ file }) => file)).size;
  const subject = count === 1 ? '1 file' : `${count} files`;
  return [`${subject} of the data set cannot be read. Mend or remove:`, ...listed].join('\n  ');
}

/** All the missing and unreadable files of a data set, so that they can be mended in one go. */
export class UnreadableFilesError extends RsbError {
  /** Each file, with what is wrong with it. */
  readonly problems: readonly UnreadableFile[];

  constructor(problems: readonly UnreadableFile[]) {
    super('UNREADABLE_FILES', describe(problems));
    this.problems = problems;
  }
}

/** Decodes the first moment of each clip, and throws one `UnreadableFilesError` for all that fail. */
export async function checkClips(clips: readonly Clip[]): Promise<void> {
  const problems: UnreadableFile[] = [];
  for (const { file, range } of readingOrder(clips).map((index) => clips[index])) {
    const start = range?.start ?? 0;
    await readClip({ file, range: { start, end: start + 1 } })
      // The failure of the clip as it was written makes the clearer message.
      .catch(() => readClip({ file, range }))
      .catch((error: unknown) => problems.push({ file, reason: messageOf(error) }));
  }
  if (problems.length > 0) throw new UnreadableFilesError(problems);
}
