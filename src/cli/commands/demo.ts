import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { RATE_RANGE } from '../../bus/media/playback.js';
import { startJanitor } from '../../demo/janitor.js';
import { crowdedMaterial, ownMaterial, syntheticMaterial } from '../../demo/material.js';
import { DemoPipeline } from '../../demo/pipeline.js';
import { crowdedSounds, saveSyntheticSounds, syntheticSounds } from '../../demo/synthetic.js';
import { InputError } from '../../errors.js';
import { fileError } from '../../files/file-error.js';
import type { MicrophoneArray } from '../../sound/locate/array.js';
import { readArray } from '../../sound/locate/array-file.js';
import { addExamples, numberIn } from '../arguments.js';
import { narrate } from '../demo/display.js';
import { Interruption } from '../demo/interruption.js';
import { playAndCompare, startUp, suggestNext, trainOn } from '../demo/steps.js';
import { microphoneRecognizer, showInConsole } from '../demo/web.js';
import { printNote } from '../output.js';

interface Flags {
  soundbank?: string;
  play?: string;
  rate?: number;
  seed: number;
  json?: boolean;
  web?: boolean;
  save?: string;
  array?: string;
  crowded?: boolean;
}

/** By default a scene is played just fast enough to take no longer than this. */
const PLAYING_SECONDS = 15;

async function demonstrate(
  flags: Flags,
  array: MicrophoneArray | undefined,
  folder: string,
  interruption: Interruption,
): Promise<void> {
  const { soundbank, play, seed, json, web, crowded } = flags;
  const material =
    soundbank && play
      ? await ownMaterial(soundbank, play, printNote, folder, array)
      : await (crowded ? crowdedMaterial(folder, seed) : syntheticMaterial(folder, seed, array));
  narrate.title('Sound goes onto the bus, and named SoundEvents come out.');
  const modelPath = join(folder, 'sounds.model');
  const model = await trainOn(material, modelPath, interruption.signal);
  const rate =
    flags.rate ?? (web || crowded ? 1 : Math.max(1, Math.ceil(material.seconds / PLAYING_SECONDS)));
  const forConsole = web ? { loop: true, recognizer: microphoneRecognizer(folder) } : {};
  const pipeline = await DemoPipeline.open({
    folder,
    model: modelPath,
    scene: material.scene,
    array: material.array,
    room: crowded,
    rate,
    warn: printNote,
    ...forConsole,
  });
  interruption.hurry = () => pipeline.supervisor.hurry();
  try {
    await interruption.during(startUp(pipeline));
    if (web) return await showInConsole(pipeline, interruption, array && '#sources');
    await interruption.during(playAndCompare(pipeline, material, model, { rate, json }));
  } finally {
    await pipeline.close();
  }
  if (!json) suggestNext(!soundbank, crowded);
}

async function run(flags: Flags): Promise<void> {
  const array = flags.array === undefined ? undefined : await readArray(flags.array);
  if (flags.save !== undefined) {
    const sounds = flags.crowded ? crowdedSounds(flags.seed) : syntheticSounds(flags.seed, array);
    return printNote(`wrote synthetic audio: ${(await saveSyntheticSounds(flags.save, sounds)).join(', ')}`);
  }
  if (!flags.soundbank !== !flags.play) {
    throw new InputError('Give both --soundbank and --play, or neither for the synthetic demo.');
  }
  const interruption = new Interruption();
  const folder = await mkdtemp(resolve(tmpdir(), 'rsb-demo-')).catch((error: unknown) => {
    throw fileError('write', tmpdir(), error);
  });
  const dismissJanitor = startJanitor(folder);
  try {
    await demonstrate(flags, array, folder, interruption);
  } catch (error) {
    if (!interruption.signal.aborted) throw error;
    narrate.line('  Stopped.');
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 }).finally(dismissJanitor);
  }
}

export function define(command: Command): void {
  command
    .option('--soundbank <folder>', 'train on this: a folder for each kind of sound, or a metadata.csv')
    .option(
      '--play <file>',
      'play this recording; the truth is read from a .txt file of the same name, if any',
    )
    .option(
      '--rate <factor>',
      `the speed (default: so that it takes at most ${PLAYING_SECONDS} s)`,
      numberIn(RATE_RANGE),
    )
    .addOption(
      new Option('--seed <n>', 'choose other synthetic sounds')
        .argParser(numberIn({ min: 0, max: 2 ** 31 - 1, integer: true }))
        .default(1)
        .conflicts('soundbank'),
    )
    .addOption(
      new Option(
        '--array [preset|file]',
        'also locate each sound: with a synthetic array of that shape, or the one that recorded --play',
      ).preset('respeaker-usb'),
    )
    .addOption(
      new Option(
        '--crowded',
        'overlapping sounds in talk, music and motors, in real time; the first run trains a room model',
      ).conflicts(['soundbank', 'play', 'array']),
    )
    .option('--json', 'print one JSON object a sound, and then a summary')
    .addOption(new Option('--web', 'keep playing in real time, and show it in the console').conflicts('json'))
    .addOption(
      new Option('--save <folder>', 'only write the synthetic soundbank, scene and truth there').conflicts([
        'soundbank',
        'play',
        'rate',
        'json',
        'web',
      ]),
    )
    .action(run);
  addExamples(command, [
    'rsb demo',
    'rsb demo --web',
    'rsb demo --crowded --web',
    'rsb demo --array --web',
    'rsb demo --soundbank sounds --play scene.wav',
    'rsb demo --seed 7 --rate 10 --json',
  ]);
}
