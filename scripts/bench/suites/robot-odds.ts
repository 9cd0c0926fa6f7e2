// Fits the weights by which a robot model believes its onset network, and prints them for src/sound/decide/onset-odds.ts.
// It uses two takes of each crowded scene for what should be named, and the kitchen's streams and a busy home for what should not.
// ROBOT_MODEL names a model of the office sounds, to use instead of training.
import { join } from 'node:path';
import { JointFinder, type JointJudge } from '../../../src/sound/decide/joint/finder.js';
import { type Clues, ONSET_ODDS, onsetVerdict } from '../../../src/sound/decide/onset-odds.js';
import { Cholesky } from '../../../src/sound/dsp/algebra.js';
import { tabulate } from '../../../src/sound/dsp/matrix.js';
import { dot, sum } from '../../../src/sound/dsp/statistics.js';
import { sigmoid } from '../../../src/sound/find/onset/network/loss.js';
import { loadModel, readSound, train } from '../../../src/sound/index.js';
import { judges } from '../../../src/sound/model/parts/robot.js';
import { divide } from '../../../src/sound/name/ridge/solve.js';
import { type Annotation, TOLERANCE } from '../../../src/sound/train/evaluate/event-score.js';
import { beginsIn, streamsIn, truthOf } from '../everyday/score.js';
import { writeHomes } from '../everyday/sets.js';
import { cache, scratch, sharedData } from '../learning/data.js';

interface Row {
  clues: number[];
  isRight: boolean;
  weight: number;
}

const NAMES = Object.keys(ONSET_ODDS.weights) as (keyof Clues)[];
/** Beside an onset of a crowded scene. A robot hears background all day. */
const WEIGHTS = { empty: 3, strangers: 0.6 };
const RIDGE = 0.05;
/** A sound is named from this probability on, at which misses and false names balance in the crowded scenes. */
const ENOUGH = 0.26;

async function rowsOf(judge: JointJudge, stream: string): Promise<Row[]> {
  const truth = stream.includes('empty') ? [] : await truthOf(stream);
  const weight = stream.includes('empty')
    ? WEIGHTS.empty
    : stream.includes('crowded')
      ? 1
      : WEIGHTS.strangers;
  const byOnset = new Map<number, Row>();
  const onsets: JointJudge['onsets'] = judge.onsets && {
    ...judge.onsets,
    verdictOf(sound) {
      const verdict = onsetVerdict(sound, ONSET_ODDS);
      const { time } = sound.evidence;
      const own = truth.filter(({ label }) => label === verdict.label);
      const isRight = own.some(({ onset }) => Math.abs(onset - time) <= TOLERANCE);
      // Neither right nor wrong: speech over talk, and what is of a known class among the strangers.
      const isKnown = ({ label = '' }: Annotation): boolean =>
        sound.labels.includes(label.replace('kitchen-', ''));
      const isMoot =
        (/speech-\d|busy/.test(stream) && verdict.label === 'speech') ||
        (!stream.includes('crowded') && truth.some((other) => beginsIn(time, other) && isKnown(other)));
      if (isMoot) byOnset.delete(time);
      else if (!sound.isEarly)
        byOnset.set(time, { clues: NAMES.map((name) => verdict.clues[name]), isRight, weight });
      return verdict;
    },
  };
  const { samples, rate } = await readSound(stream);
  const watched = { ...judge, onsets };
  const finder = new JointFinder(rate, () => watched, { detector: {}, leastConfidence: () => 0.5 });
  finder.push(samples);
  finder.flush();
  return [...byOnset.values()];
}

/** Newton's method. */
function fitted(rows: Row[]): number[] {
  let weights = NAMES.map(() => 0);
  for (let round = 0; round < 12; round++) {
    const odds = rows.map(({ clues }) => sigmoid(dot(clues, weights)));
    const total = (term: (row: Row, p: number) => number): number =>
      sum(rows.map((row, at) => row.weight * term(row, odds[at])));
    const curvature = tabulate(NAMES.length, NAMES.length, (a, b) =>
      total(({ clues }, p) => p * (1 - p) * clues[a] * clues[b]),
    );
    const slope = tabulate(
      1,
      NAMES.length,
      (_, a) => total(({ clues, isRight }, p) => (Number(isRight) - p) * clues[a]) - RIDGE * weights[a],
    );
    const { values } = divide(slope, new Cholesky(curvature, () => RIDGE));
    weights = weights.map((weight, at) => weight + values[at]);
  }
  return weights.with(0, weights[0] - Math.log(ENOUGH / (1 - ENOUGH)));
}

const [office, crowded, everyday, mn04] = ['office', 'crowded', 'everyday', 'mn04'].map((name) =>
  sharedData(name, 'robot-odds'),
);
if (office && crowded && everyday && mn04) {
  const options = {
    cache,
    recipe: 'robot',
    network: join(mn04, 'mn04_as.pt'),
    noise: [join(crowded, 'noise')],
  };
  const model = await (process.env.ROBOT_MODEL ? loadModel(process.env.ROBOT_MODEL) : train(office, options));
  const scenes = streamsIn(join(crowded, 'scenes')).filter((file) => !file.endsWith('-3.flac'));
  const rows: Row[] = [];
  await writeHomes(join(everyday, '..'), 'tuning', scratch);
  for (const stream of [...scenes, ...streamsIn(join(everyday, 'kitchen')), join(scratch, 'tuning-busy.wav')])
    rows.push(...(await rowsOf(judges.get(model.parts.finder) as JointJudge, stream)));
  console.log(`${rows.length} onsets, ${rows.filter(({ isRight }) => isRight).length} of them right`);
  console.log(Object.fromEntries(fitted(rows).map((weight, at) => [NAMES[at], Number(weight.toFixed(2))])));
}
