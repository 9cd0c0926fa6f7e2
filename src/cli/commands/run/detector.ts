import type { Command } from 'commander';
import { runDetector } from '../../../../components/detector.js';
import { SCOPES } from '../../../event/hearing-scopes.js';
import { LiveModel } from '../../../sound/live/live-model.js';
import { segmenterFor } from '../../../sound/model/recognize.js';
import { examples } from '../../arguments.js';
import { addComponentOptions, addScopeOptions, type ComponentFlags } from '../../run/component-options.js';
import { addDetectionOptions, type DetectionFlags, limitsFrom } from '../../run/detection-options.js';
import { addRecipeOptions, type ModelFlags, modelOrRecipeFrom } from '../../run/model-options.js';
import { stopSignal } from '../../signals.js';
import { detectorFrom } from '../../sound/detector-options.js';

async function run(flags: ComponentFlags & ModelFlags & DetectionFlags): Promise<void> {
  const signal = stopSignal();
  const found = await modelOrRecipeFrom(flags);
  const recipe = found instanceof LiveModel ? found.model.recipe : found;
  const segmenter = segmenterFor(recipe, detectorFrom(flags, recipe));
  await runDetector({ ...flags, ...limitsFrom(flags), segmenter, signal });
}

export function define(command: Command): void {
  addScopeOptions(command, SCOPES.audio, SCOPES.segments);
  addComponentOptions(addRecipeOptions(addDetectionOptions(command)), 'detector')
    .addHelpText('after', '\nA model or recipe matters here only if it asks for fixed windows.')
    .addHelpText(
      'after',
      examples(
        'rsb run detector',
        'rsb run detector -i socket://nao:55555/nao/audio/all -o nats://lab --threshold 6',
        'rsb run detector --model hum.model',
      ),
    )
    .action(run);
}
