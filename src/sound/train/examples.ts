import { groupBy } from '../../group-by.js';
import { sum } from '../dsp/statistics.js';
import type { Example } from '../name/classifier.js';
import type { DescribedClip } from './describe-clip.js';

/** With fewer recordings of a class, or more pieces in one, calibration holds out parts of recordings. */
const AMPLE_RECORDINGS = 3;
const MOST_PIECES_A_GROUP = 100;
/** Such a clip is cut into about this many stretches, if each gets enough pieces. */
const STRETCHES = 10;
const FEWEST_PIECES_A_STRETCH = 3;

const piecesIn = ({ features }: DescribedClip): number => features[0].length;

function stretchOf(piece: number, pieces: number): number {
  const wanted = Math.max(STRETCHES, Math.ceil(pieces / MOST_PIECES_A_GROUP));
  return Math.floor(
    (piece * Math.max(1, Math.min(wanted, Math.floor(pieces / FEWEST_PIECES_A_STRETCH)))) / pieces,
  );
}

/** Every piece of every copy, grouped by what must be held out together: whole recordings wherever there are enough. */
export function examplesOf(classes: DescribedClip[][]): Example[] {
  const byRecording = groupBy(classes.flat(), ({ recording }) => recording);
  const long = new Set(
    [...byRecording]
      .filter(([, clips]) => sum(clips.map(piecesIn)) > MOST_PIECES_A_GROUP)
      .map(([recording]) => recording),
  );
  const groups = new Map<string, number>();
  const groupOf = (key: string): number => groups.get(key) ?? groups.set(key, groups.size).size - 1;
  return classes.flatMap((clips, label) => {
    const scarce = new Set(clips.map(({ recording }) => recording)).size < AMPLE_RECORDINGS;
    return clips.flatMap(({ features: copies, recording, range }) =>
      copies.flatMap((pieces, copy) =>
        pieces.map((features, piece) => {
          const part = scarce || long.has(recording) ? `${range} ${stretchOf(piece, pieces.length)}` : '';
          return { features, label, group: groupOf(`${recording} ${part}`), original: copy === 0 };
        }),
      ),
    );
  });
}
