import type { Command } from 'commander';
import { InputError } from '../../../errors.js';
import { escapeControls } from '../../../event/printable.js';
import type { DetectorOptions } from '../../../sound/detect/detector.js';
import { loadModel } from '../../../sound/model/file.js';
import { recognize } from '../../../sound/model/recognize.js';
import { examples, numberIn } from '../../arguments.js';
import { printJson, printLine } from '../../output.js';

interface Flags extends DetectorOptions {
  model: string;
  json?: boolean;
}

async function run(file: string, { model: path, json, ...detector }: Flags): Promise<void> {
  const model = await loadModel(path);
  if (model.recipe.windows && Object.keys(detector).length > 0) {
    throw new InputError(
      `${path} judges fixed windows, so it has no detector to set. Leave the detector's options out.`,
    );
  }
  for await (const event of recognize(model, file, detector)) {
    const { onset, offset, label, confidence } = event;
    if (json) printJson(event);
    else
      printLine(
        [onset.toFixed(3), offset.toFixed(3), escapeControls(label), confidence.toFixed(2)].join('\t'),
      );
  }
}

export function define(command: Command): void {
  command
    .argument('<file>', 'a recording of any length')
    .requiredOption('--model <file>', 'a model from "rsb sound train"')
    .option(
      '--threshold <n>',
      'how far a sound must stand out; raise it to ignore faint ones (default: 4)',
      numberIn({ min: 1, max: 100 }),
    )
    .option(
      '--hang-over <seconds>',
      'the quiet that ends a sound (default: 0.5)',
      numberIn({ min: 0.01, max: 10 }),
    )
    .option(
      '--max-length <seconds>',
      'a longer sound is cut and goes on as a new one (default: 10)',
      numberIn({ min: 0.1, max: 600 }),
    )
    .option('--json', 'print one JSON object an event, instead of onset, offset, label and confidence')
    .addHelpText(
      'after',
      examples(
        'rsb sound recognize --model sounds.model scene.wav',
        'rsb sound recognize --model sounds.model --json scene.wav > events.jsonl',
      ),
    )
    .action(run);
}
