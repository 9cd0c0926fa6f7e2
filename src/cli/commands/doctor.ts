import type { Command } from 'commander';
import microphoneComponent from '../../../components/microphone.js';
import { Microphone, type MicrophoneOptions } from '../../audio/capture/microphone.js';
import { chosenChannels } from '../../audio/intake/channel-choice.js';
import { addressOf } from '../../component/addresses.js';
import { addOptions } from '../../component/options.js';
import { InputError } from '../../errors.js';
import { type ArrayFlags, arrayOptions, openArray } from '../../hearing/locate/options.js';
import { SCOPES } from '../../hearing/scopes.js';
import { addExamples, numberIn } from '../arguments.js';
import { checkBus } from '../doctor/bus.js';
import { parseSides } from '../doctor/claps.js';
import { type Finding, hint } from '../doctor/finding.js';
import { checkMicrophone, findEquipment } from '../doctor/microphone.js';
import { type AudioReport, checkFile, type Listening } from '../doctor/signal.js';
import { printAudio, printBus, printEquipment } from '../doctor/text.js';
import { printJson, printLine, printNote } from '../output.js';
import { stopSignal } from '../signals.js';
import { addChannelOption, type IntakeFlags } from '../sound/intake-options.js';
import { counted } from '../sound/tables.js';

interface Flags extends IntakeFlags, ArrayFlags, Omit<MicrophoneOptions, 'chunk' | 'useChannels'> {
  input?: string;
  seconds?: number;
  clap?: number[];
  json?: boolean;
}

const CHUNK_SECONDS = 0.02;
/** How long it records, for each side if there are claps. */
const SECONDS = 4;

const findingsOf = ({ signal, findings }: AudioReport): Finding[] => [
  ...(signal?.findings ?? []),
  ...findings,
];

const problemsIn = (findings: readonly Finding[]): number =>
  findings.filter(({ severity }) => severity === 'problem').length;

async function examineFiles(files: string[], listening: Listening, { json }: Flags): Promise<number> {
  let problems = 0;
  for (const file of files) {
    const report = await checkFile(file, listening);
    const count = problemsIn(findingsOf(report));
    problems += count;
    if (json) printJson({ file, ok: count === 0, ...report.signal, findings: findingsOf(report) });
    else printAudio('File', report);
  }
  return problems;
}

async function examineRobot(
  listening: Listening,
  { input, useChannels, json, clap = [], ...flags }: Flags,
): Promise<number> {
  const { seconds = SECONDS * Math.max(1, clap.length) } = flags;
  const microphone = new Microphone({ ...flags, chunk: CHUNK_SECONDS });
  if (!flags.stdin && !flags.url)
    chosenChannels(useChannels, flags.channels, `With --channels ${flags.channels}, the microphone`);
  const address = addressOf(input, undefined, SCOPES.audio);
  const equipment = await findEquipment();
  if (!json) printEquipment(equipment);
  const sides = clap.map((side) => `${side}°`).join(', then at ');
  if (sides) printNote(`Clap a few times at ${sides}, within ${seconds} s. 0° is ahead and 90° to the left.`);
  const stop = stopSignal();
  const [recording, bus] = await Promise.all([
    checkMicrophone(microphone, seconds, listening, stop),
    checkBus(address, seconds, listening, stop),
  ]);
  if (!recording.signal && bus.streams.length > 0) {
    const why = 'The audio on the bus may come from another machine, or its component may hold the device.';
    recording.findings = recording.findings.map(({ kind, message }) => hint(kind, `${message}\n${why}`));
  }
  const findings = [
    ...findingsOf(recording),
    ...bus.streams.flatMap((stream) => stream.findings),
    ...bus.findings,
  ];
  const problems = problemsIn(findings);
  if (json) {
    printJson({ ok: problems === 0, ...equipment, microphone: recording.signal ?? null, bus, findings });
  } else {
    printAudio('Microphone', recording);
    printBus(bus);
  }
  return problems;
}

async function run(files: string[], flags: Flags): Promise<void> {
  const array = await openArray({ options: flags });
  if (flags.clap && !array) throw new InputError('--clap checks a microphone array. Name it with --array.');
  const listening = { useChannels: flags.useChannels, claps: array && { array, sides: flags.clap ?? [] } };
  const problems = await (files.length > 0
    ? examineFiles(files, listening, flags)
    : examineRobot(listening, flags));
  if (!flags.json)
    printLine(problems === 0 ? 'No problem was found.' : `${counted(problems, 'problem')} found.`);
  if (problems > 0) process.exitCode = 1;
}

export function define(command: Command): void {
  const options = Object.entries(microphoneComponent.options ?? {}).filter(
    ([key]) => !['chunk', 'useChannels', 'reconnect'].includes(key),
  );
  command.argument('[file...]', 'recordings to check, instead of the microphone and the bus');
  addChannelOption(
    addOptions(command, {
      ...Object.fromEntries(options),
      url: { type: 'string', value: 'url', help: 'check an RTSP or HTTP stream instead of a device' },
      array: arrayOptions.array,
      rotation: arrayOptions.rotation,
    }),
  )
    .option(
      '--clap <sides>',
      'check the array by claps from these sides in turn: front, left, back, right or degrees',
      parseSides,
    )
    .option('-i, --input <uri>', `the bus and the audio scope to look at (default: ${SCOPES.audio})`)
    .option(
      '--seconds <n>',
      `how long to record; the rate is measured from 4 on (default: ${SECONDS}, for each side of --clap)`,
      numberIn({ min: 0.5, max: 600 }),
    )
    .option('--json', 'print the result as one JSON object, or one a file')
    .addHelpText('after', '\nThe exit status is 1 if a problem is found.')
    .action(run);
  addExamples(command, [
    'rsb doctor',
    'rsb doctor --device plughw:1,0 --rate 16000 --channels 6',
    'rsb doctor -i socket://nao:55555',
    'rsb doctor kitchen.wav',
    'rsb doctor --channels 6 --array respeaker-usb --clap front,left',
  ]);
}
