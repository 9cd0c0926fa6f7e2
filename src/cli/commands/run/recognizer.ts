import type { Command } from 'commander';
import { runRecognizer } from '../../../../components/recognizer.js';
import { SCOPES } from '../../../event/hearing-scopes.js';
import { examples } from '../../arguments.js';
import { addComponentOptions, addScopeOptions, type ComponentFlags } from '../../run/component-options.js';
import { addDetectionOptions, type DetectionFlags, limitsFrom } from '../../run/detection-options.js';
import { addModelOptions, type ModelFlags, modelFrom } from '../../run/model-options.js';
import { addResultOptions, resultPrinter } from '../../run/print-results.js';
import { stopSignal } from '../../signals.js';
import { detectorFrom } from '../../sound/detector-options.js';

interface Flags extends ComponentFlags, ModelFlags, DetectionFlags {
  segments?: string | false;
  json?: boolean;
}

async function run(flags: Flags): Promise<void> {
  const signal = stopSignal();
  const model = await modelFrom(flags);
  const detector = detectorFrom(flags, model.model.recipe);
  await runRecognizer({
    ...flags,
    ...limitsFrom(flags),
    model,
    detector,
    onResult: resultPrinter(flags.json),
    signal,
  });
}

export function define(command: Command): void {
  addScopeOptions(command, SCOPES.audio, SCOPES.soundEvents)
    .option(
      '--segments <scope|uri>',
      `where to publish each sound's audio (default: ${SCOPES.segments}, unless -o names another scope)`,
    )
    .option('--no-segments', 'publish no audio');
  addComponentOptions(addResultOptions(addDetectionOptions(addModelOptions(command))), 'recognizer')
    .addHelpText(
      'after',
      examples(
        'rsb run recognizer --model sounds.model',
        'rsb run recognizer -i /nao/audition/soundchunk/ -c config',
        'rsb run recognizer --model new.model --create',
        `rsb call '/recognizer/control/learn("doorbell")'`,
      ),
    )
    .action(run);
}
