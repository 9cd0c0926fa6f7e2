import { basename, extname } from 'node:path';
import type { Command } from 'commander';
import { openAudioFile } from '../../../audio/file.js';
import type { SignalFault } from '../../../audio/intake/faults.js';
import { addOptions } from '../../../component/options.js';
import { InputError } from '../../../errors.js';
import { writeFileAtomically } from '../../../files/atomic.js';
import { type ArrayFlags, locatorOptions, openArray } from '../../../hearing/locate/options.js';
import { roundedBearing, roundedDirection } from '../../../sound/locate/geometry.js';
import { locate, type SourceTrack } from '../../../sound/locate/locate.js';
import { directionCells, soundDirection } from '../../../sound/locate/sound-direction.js';
import { trackPlotPng } from '../../../sound/picture/track-plot.js';
import { addExamples } from '../../arguments.js';
import { printJson, printLine, printNote } from '../../output.js';
import { addChannelOption, type IntakeFlags, printFault } from '../../sound/intake-options.js';

interface Flags extends ArrayFlags, IntakeFlags {
  array: string;
  hold: number;
  image?: string;
  json?: boolean;
}

const rounded = (seconds: number): number => Number(seconds.toFixed(3));

function print(track: SourceTrack, json: boolean | undefined): void {
  const { id, onset, offset } = track;
  if (json) {
    const path = track.path.map((point) => ({ time: rounded(point.time), ...roundedDirection(point) }));
    printJson({ id, onset: rounded(onset), offset: rounded(offset), ...roundedBearing(track), path });
  } else {
    printLine([onset.toFixed(3), offset.toFixed(3), ...directionCells(soundDirection(track)), id].join('\t'));
  }
}

async function run(file: string, options: Flags): Promise<void> {
  const { hold, image, json, useChannels } = options;
  if (image !== undefined && extname(image).toLowerCase() !== '.png')
    throw new InputError(`The picture cannot be written to ${image}. Give a name that ends in .png.`);
  const array = await openArray({ options });
  const audio = await openAudioFile(file);
  const tracks: SourceTrack[] = [];
  let end = 0;
  const onFault = (fault: SignalFault): void => {
    if (fault.kind === 'shifted-channels') throw new InputError(`${file}: ${fault.message}`);
    printFault(fault, file);
  };
  for await (const track of locate(audio.blocks(), array, { hold, useChannels, onFault })) {
    print(track, json);
    end = Math.max(end, track.offset);
    if (image) tracks.push(track);
  }
  if (end === 0) printNote(`${file} has no source. Steady noise, such as a fan's, counts as none.`);
  if (!image) return;
  const seconds = Number.isFinite(audio.frames) ? audio.frames / audio.rate : end;
  await writeFileAtomically(image, trackPlotPng(tracks, seconds || 1, `Sources in ${basename(file)}`));
}

export function define(command: Command): void {
  command.argument('<file>', 'a recording with a channel for each microphone');
  addChannelOption(addOptions(command, locatorOptions))
    .option('--image <png>', 'also draw the azimuth of each source over time')
    .option(
      '--json',
      'print one JSON object a source, instead of onset, offset, azimuth, elevation, confidence and id',
    )
    .action(run);
  addExamples(command, [
    'rsb sound locate talk.wav --array respeaker-usb',
    'rsb sound locate talk.wav --array head.json --rotation 90 --mask 150:210 --json',
    'rsb sound locate talk.wav --array nao-v4 --image talk.png',
  ]);
}
