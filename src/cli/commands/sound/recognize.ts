import { type Command, Option } from 'commander';
import { addOptions } from '../../../component/options.js';
import { InputError } from '../../../errors.js';
import { DETECTOR_OPTIONS, type DetectorFlags, detectorFrom } from '../../../hearing/detect/options.js';
import { type ArrayFlags, arrayOptions, openArray } from '../../../hearing/locate/options.js';
import { BUILT_IN_OPTIONS, SENSITIVITY_OPTIONS } from '../../../hearing/model/options.js';
import { parseSensitivity } from '../../../sound/decide/sensitivity.js';
import { progressBar } from '../../../sound/features/pretrained/progress-bar.js';
import { directionCells } from '../../../sound/locate/sound-direction.js';
import { builtInModel } from '../../../sound/model/built-in.js';
import { loadModel } from '../../../sound/model/file.js';
import type { Model } from '../../../sound/model/model.js';
import { UNKNOWN } from '../../../sound/name/classification.js';
import { recognize } from '../../../sound/recognize.js';
import { addExamples } from '../../arguments.js';
import { printJson } from '../../output.js';
import { addChannelOption, type IntakeFlags, intakeFrom } from '../../sound/intake-options.js';
import { printCells } from '../../sound/tables.js';

interface Flags extends DetectorFlags, IntakeFlags, ArrayFlags {
  model?: string;
  sounds?: string[];
  network?: string;
  sensitivity?: string[];
  json?: boolean;
}

function modelOf({ model, sounds, network }: Flags): Promise<Model> {
  if (model !== undefined) return loadModel(model);
  if (sounds?.length) return builtInModel(sounds, { network, onDownload: progressBar() });
  throw new InputError(
    'Give --model FILE, or built-in sounds such as --sounds dog,doorbell or --sounds all.',
  );
}

async function run(file: string, { json, ...flags }: Flags): Promise<void> {
  const model = await modelOf(flags);
  const array = await openArray({ options: flags });
  const sensitivity = parseSensitivity(flags.sensitivity ?? []);
  const options = {
    array,
    sensitivity,
    ...detectorFrom(flags, model.parts.finder),
    ...intakeFrom(flags, file),
  };
  for await (const event of recognize(model, file, options)) {
    const { onset, offset, label, confidence } = event;
    // Whoever lists sounds has asked for no others.
    if (label === UNKNOWN && flags.model === undefined) continue;
    const cells = [onset.toFixed(3), offset.toFixed(3), label, confidence.toFixed(2)];
    if (json) printJson(event);
    else printCells(...cells, ...(array ? directionCells(event) : []));
  }
}

export function define(command: Command): void {
  command
    .argument('<file>', 'a recording of any length')
    .addOption(
      new Option('--model <file>', 'a model from "rsb sound train"').conflicts(['sounds', 'network']),
    );
  addOptions(command, { ...BUILT_IN_OPTIONS, ...DETECTOR_OPTIONS });
  addOptions(addChannelOption(command), { ...SENSITIVITY_OPTIONS, ...arrayOptions })
    .option('--json', 'print one JSON object an event, instead of onset, offset, label and confidence')
    .action(run);
  addExamples(command, [
    'rsb sound recognize --sounds dog,doorbell night.flac',
    'rsb sound recognize --model sounds.model scene.wav',
    'rsb sound recognize --model sounds.model --json scene.wav > events.jsonl',
    'rsb sound recognize --model sounds.model --array respeaker-usb scene.wav',
  ]);
}
