import type { Command } from 'commander';
import { runFeatures } from '../../../../components/features.js';
import { SCOPES } from '../../../event/hearing-scopes.js';
import { examples } from '../../arguments.js';
import {
  addComponentOptions,
  addGroupOption,
  addScopeOptions,
  type ComponentFlags,
} from '../../run/component-options.js';
import { addRecipeOptions, type ModelFlags, modelOrRecipeFrom } from '../../run/model-options.js';
import { stopSignal } from '../../signals.js';

async function run(flags: ComponentFlags & ModelFlags & { group?: string }): Promise<void> {
  const signal = stopSignal();
  await runFeatures({ ...flags, recipe: await modelOrRecipeFrom(flags), signal });
}

export function define(command: Command): void {
  addScopeOptions(command, SCOPES.segments, SCOPES.features);
  addComponentOptions(addGroupOption(addRecipeOptions(command)), 'features')
    .addHelpText(
      'after',
      examples(
        'rsb run features --model sounds.model',
        'rsb run features --preset soundrec',
        'rsb run features --model sounds.model -i nats://lab --group features',
      ),
    )
    .action(run);
}
