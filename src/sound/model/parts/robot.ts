import { resample } from '../../../audio/resample.js';
import type { Sound } from '../../../audio/sound.js';
import { JointFinder, type JointJudge } from '../../decide/joint/finder.js';
import { ONSET_ODDS, onsetVerdict } from '../../decide/onset-odds.js';
import { inSlices } from '../../dsp/stepwise.js';
import { type Analysis, analyserOf } from '../../features/pretrained/analyser.js';
import { networkOf } from '../../features/pretrained/store.js';
import type { Finder } from '../../find/finder.js';
import { openRoom, scoresOf } from '../../find/onset/data.js';
import { WINDOW_PARAMETERS } from '../../find/windows/parameters.js';
import { builtInConfidences } from '../../name/built-in/confidence.js';
import { likenessJudge } from '../../name/likeness/judge.js';
import { cutOf, recaller } from '../../name/likeness/recall.js';
import { networkIn } from '../../recipe/recipe.js';
import { clipsByClass, withLesson, withoutClass } from '../../train/likeness.js';
import { retrained } from '../../train/onset/retrain.js';
import { withoutSilence } from '../../train/windows.js';
import { digestOfContent } from '../container.js';
import type { ModelData } from '../data.js';
import type { Parts } from './parts.js';
import { windowParts } from './windows.js';

/** Lets a stream's finder take up the model as it is after a lesson. */
export const judges = new WeakMap<Finder, JointJudge>();

function onsetsOf({
  room,
  classes,
  onsetClasses = [],
  onsetOdds = ONSET_ODDS,
}: ModelData): JointJudge['onsets'] {
  if (!room) return undefined;
  // No class has an empty name, so what the network says of a forgotten one is passed over.
  const labels = onsetClasses.map((index) => classes[index]?.label ?? '');
  return {
    room: openRoom(room, labels),
    verdictOf: (sound) => onsetVerdict(sound, onsetOdds),
    version: digestOfContent([room.weights, labels]),
  };
}

/** Built-in and taught sounds, named by one pass of a pretrained network over each window, and the onset network beside it. */
export function robotParts(data: ModelData): Parts {
  const { recipe, classes, rivals, likeness, windows: parameters = WINDOW_PARAMETERS } = data;
  const network = networkIn(recipe);
  const analyser = analyserOf(networkOf(network));
  // Examples are compared within one band, whichever microphone recorded them.
  const analyse = (window: Sound): Analysis =>
    analyser(likeness ? resample(withoutSilence(window), recipe.rate) : window);
  const builtIn = builtInConfidences(
    classes.map((each) => each.builtIn),
    rivals,
  );
  const judgeWindow = likenessJudge(classes.length, builtIn, likeness);
  const recall = recaller(likeness);
  const analyseCut = (sound: Sound, isBeginning: boolean): Analysis =>
    analyser(resample(cutOf(sound, isBeginning), recipe.rate));
  const judge: JointJudge = {
    classes: classes.map(({ label, builtIn }) =>
      builtIn ? { label, pause: builtIn.pause } : { label, averaged: likeness?.parameters.averaged },
    ),
    clips: clipsByClass(data),
    parameters,
    likenessOf: (window) => judgeWindow(analyse(window)),
    recall: (sound, isBeginning) =>
      sound.samples.length > 0 ? recall(() => analyseCut(sound, isBeginning), isBeginning) : undefined,
    onsets: onsetsOf(data),
  };
  const finder: Finder = {
    create: (rate, settings) =>
      new JointFinder(rate, () => judges.get(settings.latest?.() ?? finder) ?? judge, settings),
    identity: [network, parameters],
    joinsByConfidence: true,
  };
  judges.set(finder, judge);
  return {
    ...windowParts({
      ...judge,
      network,
      analyse,
      analyseCut: (sound) => analyseCut(sound, false),
      recall: (cut) => recall(() => cut, false),
      confidencesOf: (window) => judgeWindow(window).confidences,
    }),
    finder,
    learn: (label, example, signal) => inSlices(withLesson(data, label, example), signal),
    ignore: (example, signal) => inSlices(withLesson(data, undefined, example), signal),
    forget: (label, signal) => inSlices(withoutClass(data, label), signal),
    retrain: (signal) => retrained(data, signal),
    probe: (sound) => ({
      features: analyse(sound).embedding,
      ...(judge.onsets && { network: scoresOf(judge.onsets.room, sound) }),
    }),
  };
}
