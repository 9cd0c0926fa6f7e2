import { type Command, Option } from 'commander';
import { addOptions } from '../../../component/options.js';
import { InputError } from '../../../errors.js';
import { writeFileAtomically } from '../../../files/atomic.js';
import { SENSITIVITY_OPTIONS } from '../../../hearing/model/options.js';
import { parseSensitivity } from '../../../sound/decide/sensitivity.js';
import { loadModel } from '../../../sound/model/file.js';
import { confusionMatrixPng } from '../../../sound/picture/confusion-matrix.js';
import { tradeOffPng } from '../../../sound/picture/trade-off.js';
import { evaluate, evaluateModel } from '../../../sound/train/evaluate/evaluate.js';
import type { Evaluation } from '../../../sound/train/evaluate/metrics.js';
import { type EventEvaluation, needsRecordings } from '../../../sound/train/evaluate/recordings.js';
import { recordingsOf } from '../../../sound/train/source.js';
import { addExamples, numberIn } from '../../arguments.js';
import { printJson, printLine } from '../../output.js';
import { percent, printTable } from '../../sound/tables.js';
import {
  addTrainingOptions,
  checkWritable,
  type TrainingFlags,
  trainOptionsFrom,
} from '../../sound/training-options.js';

interface Flags extends TrainingFlags {
  folds?: number;
  foldLabel?: string;
  confusion?: string;
  mistakes?: boolean;
  model?: string;
  sensitivity?: string[];
  tradeOff?: string;
}

function printEvaluation(evaluation: Evaluation): void {
  const { accuracy, folds, unknown, strangers, leftOut = [], calibrationError } = evaluation;
  const { classes, confusion, predictions } = evaluation;
  printLine(
    `Accuracy: ${percent(accuracy)} of ${predictions.length} clips (by fold: ${folds.map(percent).join(', ')})`,
  );
  const worst = leftOut
    .filter(({ named }) => named > 0)
    .sort((a, b) => b.named - a.named)
    .slice(0, 3);
  const most = worst.map(({ label, named }) => `${label} ${percent(named)}`).join(', ');
  printLine(
    strangers === undefined
      ? 'Untaught sounds: not tried. Add a folder of another kind of sound to see how often they get a name.'
      : `Untaught sounds that get a name: ${percent(strangers)} of the clips of a left-out class${most && ` (most: ${most})`}`,
  );
  printLine(`Called unknown: ${percent(unknown)}. Calibration error: ${percent(calibrationError)}.\n`);
  printTable([
    ['Class', 'Clips', 'Precision', 'Recall', 'F1'],
    ...classes.map(({ label, clips, precision, recall, f1 }) => [
      label,
      clips,
      ...[precision, recall, f1].map(percent),
    ]),
  ]);
  printLine('\nConfusion (a row for each true class, a column for each predicted one):');
  printTable([
    ['', ...classes.map((_, index) => index + 1)],
    ...confusion.map((row, index) => [
      `${index + 1} ${classes[index].label}`,
      ...row.map((count) => count || '.'),
    ]),
  ]);
}

function printMistakes({ predictions }: Evaluation): void {
  const wrong = predictions
    .filter(({ best, truth }) => best !== truth)
    .sort((a, b) => b.confidence - a.confidence);
  printLine('');
  printTable([
    ['Mistaken clip', 'True', 'Predicted', 'Confidence'],
    ...wrong.map(({ file, range, truth, best, confidence }) => [
      `${file}${range ? `[${range.start}-${range.end}]` : ''}`,
      truth,
      best,
      percent(confidence),
    ]),
  ]);
}

function printEvents(events: EventEvaluation): void {
  const { f1, matched, missed, minutes, falseAlarmsPerMinute, delay, classes } = events;
  printLine(
    `Event F1: ${f1.toFixed(3)} (${matched} of ${matched + missed} sounds found in ${minutes.toFixed(1)} minutes)`,
  );
  const named = delay === undefined ? '' : ` Median delay from onset to name: ${delay.toFixed(2)} s.`;
  printLine(`False alarms a minute: ${falseAlarmsPerMinute.toFixed(2)}.${named}\n`);
  printTable([
    ['Class', 'Found', 'Missed', 'False alarms', 'F1'],
    ...classes.map(({ label, matched, missed, extra, f1 }) => [label, matched, missed, extra, f1.toFixed(3)]),
  ]);
}

async function run(source: string, flags: Flags): Promise<void> {
  const { folds, foldLabel, confusion, tradeOff, json } = flags;
  const sensitivity = flags.sensitivity && parseSensitivity(flags.sensitivity);
  const options = { ...(await trainOptionsFrom(flags)), folds, foldLabel, sensitivity };
  const hasRecordings = async (): Promise<boolean> => (await recordingsOf(source, options)).length > 0;
  if (flags.model !== undefined && (confusion || flags.mistakes) && (await hasRecordings()))
    throw new InputError(
      'With --model, --confusion and --mistakes are for clips. Give a soundbank, or leave them out.',
    );
  for (const path of [confusion, tradeOff]) if (path) await checkWritable(path);
  if (tradeOff && !(await hasRecordings())) throw needsRecordings('--trade-off');
  const judged =
    flags.model === undefined
      ? undefined
      : await evaluateModel(await loadModel(flags.model), source, options);
  const evaluation = judged ? judged.clips : await evaluate(source, options);
  const events = judged?.events ?? evaluation?.events;
  if (json) {
    const { predictions, ...summary } = evaluation ?? {};
    const mistakes = flags.mistakes ? predictions?.filter(({ best, truth }) => best !== truth) : undefined;
    const { f1, falseAlarmsPerMinute, delay } = events ?? {};
    printJson({ ...summary, clips: predictions?.length, mistakes, f1, falseAlarmsPerMinute, delay, events });
  } else {
    if (events) printEvents(events);
    if (events && evaluation) printLine('\nThe same sounds, cut out by their annotations:');
    if (evaluation) printEvaluation(evaluation);
    if (evaluation && flags.mistakes) printMistakes(evaluation);
  }
  if (tradeOff && events) await writeFileAtomically(tradeOff, tradeOffPng(events.tradeOff));
  if (!confusion || !evaluation) return;
  const labels = evaluation.classes.map(({ label }) => label);
  await writeFileAtomically(confusion, confusionMatrixPng(labels, evaluation.confusion));
}

/** A trained model leaves these nothing to do. */
const TRAINING_ONLY = [
  'folds',
  'foldLabel',
  'quick',
  'preset',
  'recipe',
  'network',
  'onnx',
  'noise',
  'copies',
  'seed',
  'window',
  'unknown',
];

export function define(command: Command): void {
  command
    .addOption(
      new Option('--folds <n>', 'stratified folds (default: 5)')
        .argParser(numberIn({ min: 2, integer: true }))
        .conflicts('foldLabel'),
    )
    .option('--fold-label <name>', "the label or tag that gives each clip's fold")
    .option('--confusion <file>', 'draw the confusion matrix as a PNG')
    .option('--mistakes', 'list the clips that were named wrongly')
    .addOption(
      new Option('--model <file>', 'judge this trained model, instead of training one').conflicts(
        TRAINING_ONLY,
      ),
    )
    .option('--trade-off <file>', 'for annotated recordings: draw misses against false alarms as a PNG');
  addTrainingOptions(addOptions(command, SENSITIVITY_OPTIONS)).action(run);
  addExamples(command, [
    'rsb sound evaluate sounds/ --folds 5 --confusion confusion.png',
    'rsb sound evaluate metadata.csv --label class --fold-label fold --json',
    'rsb sound evaluate sounds/ --preset gmm --mistakes',
    'rsb sound evaluate recordings/ --model robot.model --trade-off trade-off.png',
  ]);
}
