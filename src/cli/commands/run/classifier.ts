import type { Command } from 'commander';
import { runClassifier } from '../../../../components/classifier.js';
import { SCOPES } from '../../../event/hearing-scopes.js';
import { examples } from '../../arguments.js';
import {
  addComponentOptions,
  addGroupOption,
  addScopeOptions,
  type ComponentFlags,
} from '../../run/component-options.js';
import { addModelOptions, type ModelFlags, modelFrom } from '../../run/model-options.js';
import { addResultOptions, resultPrinter } from '../../run/print-results.js';
import { stopSignal } from '../../signals.js';

async function run(flags: ComponentFlags & ModelFlags & { group?: string; json?: boolean }): Promise<void> {
  const signal = stopSignal();
  await runClassifier({
    ...flags,
    model: await modelFrom(flags),
    onResult: resultPrinter(flags.json),
    signal,
  });
}

export function define(command: Command): void {
  addScopeOptions(command, SCOPES.features, SCOPES.soundEvents);
  addComponentOptions(addResultOptions(addGroupOption(addModelOptions(command))), 'classifier')
    .addHelpText(
      'after',
      examples(
        'rsb run classifier --model sounds.model',
        'rsb run classifier --model sounds.model -i nats://lab --group classifiers --json',
        `rsb call '/classifier/control/learn("doorbell")'`,
      ),
    )
    .action(run);
}
