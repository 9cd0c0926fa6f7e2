import { type Command, Option } from 'commander';
import { writeFileAtomically } from '../../../files/atomic.js';
import { evaluate } from '../../../sound/evaluate/evaluate.js';
import type { Evaluation } from '../../../sound/evaluate/metrics.js';
import { confusionMatrixPng } from '../../../sound/picture/confusion-matrix.js';
import { examples, numberIn } from '../../arguments.js';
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
}

function printEvaluation({
  accuracy,
  folds,
  unknown,
  calibrationError,
  classes,
  confusion,
  predictions,
}: Evaluation): void {
  printLine(
    `Accuracy: ${percent(accuracy)} of ${predictions.length} clips (by fold: ${folds.map(percent).join(', ')})`,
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

async function run(source: string, flags: Flags): Promise<void> {
  const options = await trainOptionsFrom(flags);
  if (flags.confusion) await checkWritable(flags.confusion);
  const evaluation = await evaluate(source, { ...options, folds: flags.folds, foldLabel: flags.foldLabel });
  const { predictions, ...summary } = evaluation;
  if (flags.json) {
    const mistakes = flags.mistakes ? predictions.filter(({ best, truth }) => best !== truth) : undefined;
    printJson({ ...summary, clips: predictions.length, mistakes });
  } else {
    printEvaluation(evaluation);
    if (flags.mistakes) printMistakes(evaluation);
  }
  if (!flags.confusion) return;
  const labels = summary.classes.map(({ label }) => label);
  await writeFileAtomically(flags.confusion, confusionMatrixPng(labels, summary.confusion));
}

export function define(command: Command): void {
  command
    .addOption(
      new Option('--folds <n>', 'stratified folds (default: 5)')
        .argParser(numberIn({ min: 2, integer: true }))
        .conflicts('foldLabel'),
    )
    .option('--fold-label <name>', "the label or tag that gives each clip's fold")
    .option('--confusion <file>', 'draw the confusion matrix as a PNG')
    .option('--mistakes', 'list the clips that were named wrongly');
  addTrainingOptions(command)
    .addHelpText(
      'after',
      examples(
        'rsb sound evaluate sounds/ --folds 5 --confusion confusion.png',
        'rsb sound evaluate metadata.csv --label class --fold-label fold --json',
        'rsb sound evaluate sounds/ --preset gmm --mistakes',
      ),
    )
    .action(run);
}
