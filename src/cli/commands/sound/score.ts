import type { Command } from 'commander';
import { InputError } from '../../../errors.js';
import { labelKey } from '../../../sound/labels.js';
import {
  type Annotation,
  type EventScore,
  readAnnotations,
  scoreEvents,
  TOLERANCE,
} from '../../../sound/train/evaluate/event-score.js';
import { addExamples, numberIn } from '../../arguments.js';
import { printJson, printNote } from '../../output.js';
import { printTable } from '../../sound/tables.js';

interface Options {
  tolerance: number;
  json?: boolean;
}

function cellsOf({ f1, precision, recall, matched, missed, extra }: EventScore): (string | number)[] {
  return [...[f1, precision, recall].map((share) => share.toFixed(3)), matched, missed, extra];
}

/** Labels that are spelled differently in the two files would otherwise look like a bad recogniser. */
function noteUnsharedLabels(reference: Annotation[], estimate: Annotation[]): void {
  const [wanted, found] = [reference, estimate].map(
    (events) => new Set(events.flatMap(({ label }) => label ?? [])),
  );
  const keys = new Set([...wanted].map(labelKey));
  if (wanted.size === 0 || found.size === 0 || [...found].some((label) => keys.has(labelKey(label)))) return;
  const sample = (labels: Set<string>): string => [...labels].slice(0, 3).join(', ');
  printNote(
    `No label is in both files: the reference has ${sample(wanted)}; the estimate has ${sample(found)}.`,
  );
}

function noteMissingLabels(path: string, events: Annotation[]): void {
  const name = path === '-' ? 'standard input' : path;
  const lacking = events.filter(({ label }) => label === undefined).length;
  if (events.length === 0) printNote(`No events were found in ${name}.`);
  else if (lacking === events.length) {
    printNote(
      `No labels were found in ${name}, so only the score for detection counts. Put them after the times, or in a column headed "label".`,
    );
  } else if (lacking > 0) printNote(`${lacking} of the ${events.length} events in ${name} have no label.`);
}

async function score(
  referencePath: string,
  estimatePath: string,
  { tolerance, json }: Options,
): Promise<void> {
  if (referencePath === '-' && estimatePath === '-') {
    throw new InputError('Only one of the two can come from standard input. Name a file for the other.');
  }
  const reference = await readAnnotations(referencePath);
  const estimate = await readAnnotations(estimatePath);
  const { detection, labelled } = scoreEvents(reference, estimate, { tolerance });
  noteMissingLabels(referencePath, reference);
  noteMissingLabels(estimatePath, estimate);
  noteUnsharedLabels(reference, estimate);
  if (json) return printJson({ tolerance, detection, labelled });
  printTable([
    ['', 'F1', 'precision', 'recall', 'matched', 'missed', 'extra'],
    ['detection', ...cellsOf(detection)],
    ['with labels', ...cellsOf(labelled)],
  ]);
}

export function define(command: Command): void {
  command
    .argument(
      '<reference>',
      "the true events: onset, offset and label on each line, or an annotation tool's export",
    )
    .argument('<estimate>', 'a file like it, or the output of "rsb sound recognize --json"; - is stdin')
    .option('--tolerance <seconds>', 'how far two onsets may be apart', numberIn({ min: 0 }), TOLERANCE)
    .option('--json', 'print the scores as one JSON object')
    .action(score);
  addExamples(command, [
    'rsb sound score scene.txt found.txt --tolerance 0.1',
    'rsb sound recognize --model sounds.model scene.wav --json | rsb sound score scene.txt -',
  ]);
}
