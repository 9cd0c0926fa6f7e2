import type { Command } from 'commander';
import microphoneComponent from '../../../components/microphone.js';
import { Microphone, type MicrophoneOptions } from '../../audio/capture/microphone.js';
import { type ChannelChoice, chosenChannels } from '../../audio/intake/channel-choice.js';
import { addressOf } from '../../component/addresses.js';
import { addOptions } from '../../component/options.js';
import { messageOf } from '../../errors.js';
import { SCOPES } from '../../hearing/scopes.js';
import { examples, numberIn } from '../arguments.js';
import { checkBus } from '../doctor/bus.js';
import { type Finding, hint, problem } from '../doctor/finding.js';
import { checkMicrophone, findEquipment, type MicrophoneReport } from '../doctor/microphone.js';
import { checkFile } from '../doctor/signal.js';
import { printAudio, printBus, printEquipment, printVerdict } from '../doctor/text.js';
import { printJson } from '../output.js';
import { stopSignal } from '../signals.js';
import { addChannelOption, type IntakeFlags } from '../sound/intake-options.js';

interface Flags extends IntakeFlags, Omit<MicrophoneOptions, 'chunk' | 'useChannels'> {
  input?: string;
  seconds: number;
  json?: boolean;
}

const CHUNK_SECONDS = 0.02;

const findingsOf = ({ signal, findings }: MicrophoneReport): Finding[] => [
  ...(signal?.findings ?? []),
  ...findings,
];

const problemsIn = (findings: readonly Finding[]): number =>
  findings.filter(({ severity }) => severity === 'problem').length;

function examineFile(file: string, useChannels: ChannelChoice): Promise<MicrophoneReport> {
  return checkFile(file, useChannels).then(
    (signal) => ({
      signal,
      findings: signal ? [] : [problem('file', `${file} holds no samples. Record it again.`)],
    }),
    (error: unknown) => ({ findings: [problem('file', messageOf(error))] }),
  );
}

async function examineFiles(files: string[], { useChannels, json }: Flags): Promise<number> {
  let problems = 0;
  for (const file of files) {
    const report = await examineFile(file, useChannels);
    const count = problemsIn(findingsOf(report));
    problems += count;
    if (json) printJson({ file, ok: count === 0, ...report.signal, findings: findingsOf(report) });
    else printAudio('File', report);
  }
  return problems;
}

async function examineRobot({ input, seconds, useChannels, json, ...flags }: Flags): Promise<number> {
  const microphone = new Microphone({ ...flags, chunk: CHUNK_SECONDS });
  if (!flags.stdin)
    chosenChannels(useChannels, flags.channels, `With --channels ${flags.channels}, the microphone`);
  const address = addressOf(input, undefined, SCOPES.audio);
  const equipment = await findEquipment();
  if (!json) printEquipment(equipment);
  const stop = stopSignal();
  const [recording, bus] = await Promise.all([
    checkMicrophone(microphone, seconds, useChannels, stop),
    checkBus(address, seconds, useChannels, stop),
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
  const problems = await (files.length > 0 ? examineFiles(files, flags) : examineRobot(flags));
  if (!flags.json) printVerdict(problems);
  if (problems > 0) process.exitCode = 1;
}

export function define(command: Command): void {
  const options = Object.entries(microphoneComponent.options ?? {}).filter(
    ([key]) => key !== 'chunk' && key !== 'useChannels',
  );
  command.argument('[file...]', 'recordings to check, instead of the microphone and the bus');
  addChannelOption(addOptions(command, Object.fromEntries(options)))
    .option('-i, --input <uri>', `the bus and the audio scope to look at (default: ${SCOPES.audio})`)
    .option(
      '--seconds <n>',
      'how long to record; the rate is measured from 4 on',
      numberIn({ min: 0.5, max: 600 }),
      4,
    )
    .option('--json', 'print the result as one JSON object, or one a file')
    .addHelpText('after', '\nThe exit status is 1 if a problem is found.')
    .addHelpText(
      'after',
      examples(
        'rsb doctor',
        'rsb doctor --device plughw:1,0 --rate 16000 --channels 6',
        'rsb doctor -i socket://nao:55555',
        'rsb doctor kitchen.wav',
      ),
    )
    .action(run);
}
