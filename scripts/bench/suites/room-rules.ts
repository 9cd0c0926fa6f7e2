// What each rule of a room model earns on the crowded scenes, and a fit of the numbers that join its two opinions.
// ROOM_MODEL names a model to use instead of training, and ROOM_SCENES other scenes, named as KIND-TAKE.flac and .txt.
import { join } from 'node:path';
import { mean } from '../../../src/sound/dsp/statistics.js';
import type { RoomData } from '../../../src/sound/find/onset/data.js';
import {
  FIRST_PARAMETERS,
  PARAMETERS,
  type RoomParameters,
} from '../../../src/sound/find/onset/parameters.js';
import { type Classification, loadModel, Model, openAudioFile, train } from '../../../src/sound/index.js';
import { type Found, Recognizer } from '../../../src/sound/recognizer.js';
import { cache, sharedData } from '../learning/data.js';
import { report } from '../report.js';
import { counts, figuresOf, type Take, takesOf } from '../room/scenes.js';

type Change = Partial<RoomParameters>;
type Heard = Pick<Found, 'onset' | 'offset' | 'finding'> & { classification?: Classification };

/** The values that switch each rule off. The first need a new search for the sounds. */
const FINDING_RULES: Record<string, Change> = {
  'the late head': { lateShare: 0 },
  'a margin for early names': { earlyMargin: 0 },
  'following strange sounds by their level': { strangeBelow: 0 },
  'following lasting sounds by their bands': { lastingSeconds: 600 },
};
const DECIDING_RULES: Record<string, Change> = {
  habituation: { habitSeconds: 0 },
  "the classifier's vote": { doubt: 1e6 },
  'a smaller vote in overlaps': { overlappedWeight: 1 },
  'less novelty in overlaps': { overlappedNovelty: FIRST_PARAMETERS.backgroundNovelty },
  'less novelty over a background': { backgroundNovelty: 1 },
  'a bonus for isolated sounds': { isolatedOdds: 0 },
};
const FITTED = [
  'baseOdds',
  'onsetOdds',
  'shareOdds',
  'noveltyOdds',
  'doubt',
  'overlappedWeight',
  'overlappedNovelty',
  'backgroundNovelty',
  'isolatedOdds',
  'habitDifference',
] as const;
/** In the fit, one false alarm a minute in every background costs this much of the mean F1. */
const ALARM_COST = 0.02;

const withParameters = ({ data }: Model, parameters: RoomParameters): Model =>
  new Model({ ...data, room: { ...(data.room as RoomData), parameters } });

const classifications = new Map<string, Classification>();

/** Each scene's candidates, with the classifier's opinion of those that have ended. */
async function candidatesIn(takes: readonly Take[], model: Model): Promise<Heard[][]> {
  const all: Heard[][] = [];
  for (const { file } of takes) {
    const recognizer = Recognizer.finding(model.parts.finder, { current: model });
    const heard: Heard[] = [];
    for await (const { sound, onset, offset, finding } of recognizer.hear(
      (await openAudioFile(file)).blocks(),
    )) {
      const key = `${file} ${onset} ${sound.samples.length}`;
      if (finding?.ended && !classifications.has(key)) classifications.set(key, model.classify(sound));
      heard.push({ onset, offset, finding, classification: classifications.get(key) });
    }
    all.push(heard);
  }
  return all;
}

function decided(takes: readonly Take[], candidates: Heard[][], { parts }: Model): Take[] {
  return takes.map((take, index) => {
    const decide = parts.decider(() => 1 - parts.sensitivity);
    const events = candidates[index].flatMap(({ onset, offset, finding, classification }) =>
      decide({ finding, announced: false, isFirst: false, classify: () => classification as Classification })
        .filter(({ early }) => !early)
        .map((decision) => ({ onset, offset, ...decision.classification })),
    );
    return { ...take, events: events.filter(({ label }) => counts(take.kind, label)) };
  });
}

function summaryOf(takes: readonly Take[]): { f1: number[]; alarms: number[] } {
  const figures = [...figuresOf(takes)];
  const [alarms, f1] = [true, false].map((empty) =>
    figures.filter(([kind]) => kind.startsWith('empty') === empty).map(([, figure]) => figure),
  );
  return { f1, alarms };
}

async function reportRules(takes: readonly Take[], trained: Model, candidates: Heard[][]): Promise<void> {
  const whole = summaryOf(decided(takes, candidates, withParameters(trained, FIRST_PARAMETERS)));
  for (const [rule, change] of Object.entries({ ...DECIDING_RULES, ...FINDING_RULES })) {
    const model = withParameters(trained, { ...FIRST_PARAMETERS, ...change });
    const { f1, alarms } = summaryOf(
      decided(takes, rule in FINDING_RULES ? await candidatesIn(takes, model) : candidates, model),
    );
    const earned = f1.map((figure, kind) => whole.f1[kind] - figure);
    const saved = Math.max(...alarms.map((figure, kind) => figure - whole.alarms[kind]));
    report(
      `${rule}: F1 where it earns most`,
      Math.max(...earned),
      `(mean ${mean(earned).toFixed(3)}; at most ${saved.toFixed(2)} fewer alarms a minute)`,
    );
  }
}

/** One number at a time, by ever smaller factors. The last take of each kind is held out. */
function reportFit(takes: readonly Take[], trained: Model, candidates: Heard[][]): void {
  const isHeldOut = (take: Take): boolean => takes.findLast(({ kind }) => kind === take.kind) === take;
  function scoreOf(parameters: RoomParameters, heldOut: boolean): number {
    const all = decided(takes, candidates, withParameters(trained, parameters));
    const { f1, alarms } = summaryOf(all.filter((_, index) => isHeldOut(takes[index]) === heldOut));
    return mean(f1) - ALARM_COST * mean(alarms);
  }
  let best = { parameters: PARAMETERS, score: scoreOf(PARAMETERS, false) };
  for (const factor of [1.5, 1 / 1.5, 1.2, 1 / 1.2]) {
    for (const name of FITTED) {
      const parameters = {
        ...best.parameters,
        [name]: Number((best.parameters[name] * factor).toPrecision(3)),
      };
      const score = scoreOf(parameters, false);
      if (score > best.score) best = { parameters, score };
    }
  }
  report('held-out score with the present numbers', scoreOf(PARAMETERS, true), '');
  report('held-out score with the fitted ones', scoreOf(best.parameters, true), '');
  console.log(JSON.stringify(best.parameters, [...FITTED]));
}

const office = sharedData('office', 'room-rules');
const crowded = office && sharedData('crowded', 'room-rules');
if (office && crowded) {
  const { ROOM_MODEL, ROOM_SCENES = join(crowded, 'scenes') } = process.env;
  const trained = ROOM_MODEL
    ? await loadModel(ROOM_MODEL)
    : await train(office, { recipe: 'room', cache, noise: [join(crowded, 'noise')] });
  const takes = await takesOf(ROOM_SCENES);
  const candidates = await candidatesIn(takes, withParameters(trained, FIRST_PARAMETERS));
  await reportRules(takes, trained, candidates);
  reportFit(takes, trained, candidates);
}
