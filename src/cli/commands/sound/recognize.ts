import type { Command } from 'commander';
import { addOptions } from '../../../component/options.js';
import { type ArrayFlags, arrayOptions, openArray } from '../../../hearing/locate/options.js';
import { SENSITIVITY_OPTIONS } from '../../../hearing/model/options.js';
import { escapeControls } from '../../../printable.js';
import { parseSensitivity } from '../../../sound/decide/sensitivity.js';
import { directionCells } from '../../../sound/locate/sound-direction.js';
import { loadModel } from '../../../sound/model/file.js';
import { recognize } from '../../../sound/recognize.js';
import { examples } from '../../arguments.js';
import { printJson, printLine } from '../../output.js';
import { addDetectorOptions, type DetectorFlags, detectorFrom } from '../../sound/detector-options.js';
import { addChannelOption, type IntakeFlags, intakeFrom } from '../../sound/intake-options.js';

interface Flags extends DetectorFlags, IntakeFlags, ArrayFlags {
  model: string;
  sensitivity?: string[];
  json?: boolean;
}

async function run(file: string, { model: path, json, ...flags }: Flags): Promise<void> {
  const model = await loadModel(path);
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
    const cells = [onset.toFixed(3), offset.toFixed(3), escapeControls(label), confidence.toFixed(2)];
    if (json) printJson(event);
    else printLine([...cells, ...(array ? directionCells(event) : [])].join('\t'));
  }
}

export function define(command: Command): void {
  command
    .argument('<file>', 'a recording of any length')
    .requiredOption('--model <file>', 'a model from "rsb sound train"');
  addOptions(addChannelOption(addDetectorOptions(command)), { ...SENSITIVITY_OPTIONS, ...arrayOptions })
    .option('--json', 'print one JSON object an event, instead of onset, offset, label and confidence')
    .addHelpText(
      'after',
      examples(
        'rsb sound recognize --model sounds.model scene.wav',
        'rsb sound recognize --model sounds.model --json scene.wav > events.jsonl',
        'rsb sound recognize --model sounds.model --array respeaker-usb scene.wav',
      ),
    )
    .action(run);
}
