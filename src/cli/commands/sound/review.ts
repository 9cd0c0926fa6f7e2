import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../../errors.js';
import { fileError } from '../../../files/file-error.js';
import { Lesson, ReviewQueue } from '../../../payload/generated/messages.js';
import { escapeControls } from '../../../printable.js';
import { FALSE_ALARM_LABEL } from '../../../sound/labels.js';
import { UNKNOWN } from '../../../sound/name/classification.js';
import { addExamples } from '../../arguments.js';
import { printJson, printLine, printNote } from '../../output.js';
import { counted } from '../../sound/tables.js';
import { onTaughtModel, type TargetFlags, type TaughtModel } from '../../sound/taught-model.js';

interface Flags extends TargetFlags {
  play?: boolean;
  save?: string;
  name?: string;
  falseAlarm?: boolean;
  dismiss?: boolean;
}

type Group = ReviewQueue['groups'][number];

function printGroup({ id, label, count, sounds }: Group, json?: boolean): void {
  const { time, confidence } = sounds[sounds.length - 1];
  const guess = label === UNKNOWN ? label : `${escapeControls(label)}? ${confidence.toFixed(2)}`;
  if (json) printJson({ id, label, count, sounds: sounds.map((sound) => ({ ...sound })) });
  else
    printLine(
      [id, `heard ${counted(count, 'time')}`, `last ${time.replace(/\.\d+Z$/, 'Z')}`, guess].join('  '),
    );
}

async function save(model: TaughtModel, { id, sounds }: Group, folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw fileError('write', folder, error);
  });
  for (const [index, sound] of sounds.entries()) {
    const path = join(folder, `${id}-${index + 1}.wav`);
    await model.saveClip(sound.id, path);
    printLine(path);
  }
}

async function run(model: TaughtModel, id: string | undefined, flags: Flags): Promise<void> {
  const { groups } = await model.call('review', undefined, ReviewQueue);
  const label = flags.falseAlarm ? FALSE_ALARM_LABEL : flags.name;
  const acts = (label ?? flags.play ?? flags.save ?? flags.dismiss) !== undefined;
  if (id === undefined && !acts) {
    for (const group of groups) printGroup(group, flags.json);
    if (groups.length === 0 && !flags.json) printNote('No sound waits for review.');
    return;
  }
  const group = groups.find((group) => group.id === id);
  if (!group)
    throw new InputError('Give the id of a group that waits for review. "rsb sound review" lists them.');
  if (!acts) printGroup(group, flags.json);
  const sounds = group.sounds.map((sound) => sound.id);
  if (flags.save !== undefined) await save(model, group, flags.save);
  if (flags.play) for (const sound of sounds) await model.playClip(sound);
  if (label !== undefined) await model.change('learn', Lesson.create({ label, sounds }));
  if (flags.dismiss) await model.call('dismiss', id);
}

export function define(command: Command): void {
  onTaughtModel(command, run, false);
  command
    .argument('[group]', 'the id of a group of like sounds (default: list the groups)')
    .option('--play', 'play its sounds')
    .option('--save <folder>', 'write its sounds there as WAV files')
    .addOption(
      new Option('--name <label>', 'teach all its sounds as this').conflicts(['falseAlarm', 'dismiss']),
    )
    .addOption(new Option('--false-alarm', 'teach that they are nothing to name').conflicts('dismiss'))
    .option('--dismiss', 'take it off the queue, and teach nothing');
  addExamples(command, [
    'rsb sound review',
    'rsb sound review 4f0c9a1e --save clips/',
    'rsb sound review 4f0c9a1e --name kettle',
  ]);
}
