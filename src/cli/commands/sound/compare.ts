import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join, relative } from 'node:path';
import type { Command } from 'commander';
import { beginningOf } from '../../../files/text.js';
import { escapeControls } from '../../../printable.js';
import {
  type Answers,
  answersOnClip,
  answersOnRecording,
  changedClasses,
  verdictOf,
} from '../../../sound/model/compare.js';
import { loadModel } from '../../../sound/model/file.js';
import type { Model } from '../../../sound/model/model.js';
import { chooseLabel, readClip } from '../../../sound/train/dataset/clip.js';
import { readDataset } from '../../../sound/train/dataset/dataset.js';
import { annotatedRecordings } from '../../../sound/train/dataset/recordings.js';
import { addExamples } from '../../arguments.js';
import { printJson, printLine } from '../../output.js';
import { addAudioOption, datasetOptionsFrom, isDataset, type SourceFlags } from '../../sound/sources.js';
import { counted } from '../../sound/tables.js';
import { lineOf } from '../../sound/taught-model.js';

type Flags = SourceFlags & { label?: string; json?: boolean };
type Pair = [Model, Model];

async function* inHistory(models: Pair, source: string): AsyncGenerator<Answers> {
  const [{ clipsIn }, { Database }, { parseLocation }] = await Promise.all([
    import('../../../history/clips.js'),
    import('../../../history/sql/database.js'),
    import('../../../history/sql/location.js'),
  ]);
  const database = new Database(parseLocation(source), 'command');
  try {
    for await (const { time, label, heardAs, sound } of clipsIn(database))
      yield { sound: time, ...answersOnClip(models, sound), ...(heardAs !== null && { truth: label }) };
  } finally {
    await database.close();
  }
}

async function inBusRecording(models: Pair, source: string): Promise<Answers[]> {
  const [{ exportWav }, { withRecording }] = await Promise.all([
    import('../../../recording/export/wav.js'),
    import('../../recording-options.js'),
  ]);
  const folder = await mkdtemp(join(tmpdir(), 'rsb-compare-'));
  const answers: Answers[] = [];
  await withRecording(source, {}, async (recording) => {
    for await (const { file } of exportWav(recording, join(folder, 'audio.wav'), { fillGaps: true }))
      answers.push(...(await answersOnRecording(models, file, basename(source))));
  }).finally(() => rm(folder, { recursive: true }));
  return answers;
}

async function* answersOn(models: Pair, source: string, flags: Flags): AsyncGenerator<Answers> {
  const beginning = (await beginningOf(source)).toString('latin1');
  if (/^postgres(ql)?:/i.test(source) || beginning.startsWith('SQLite'))
    return yield* inHistory(models, source);
  if (/^(\x89MCAP|TIDE)/.test(beginning)) return yield* await inBusRecording(models, source);
  const recordings = await annotatedRecordings(source, datasetOptionsFrom(flags));
  if (!recordings && (await isDataset(source))) {
    const clips = await readDataset(source, datasetOptionsFrom(flags));
    const name = chooseLabel(clips, flags.label);
    for (const clip of clips)
      yield {
        sound: relative('', clip.file),
        ...answersOnClip(models, await readClip(clip)),
        truth: String(clip.labels[name]),
      };
    return;
  }
  for (const { file, annotations } of recordings ?? [{ file: source, annotations: undefined }])
    yield* await answersOnRecording(models, file, basename(file), annotations);
}

function printKnowledge(models: Pair, print: (record: object, line: string) => void): void {
  const [old, next] = models;
  const same = old.digest === next.digest ? ': they give the same answers' : '';
  print(
    { kind: 'models', old: old.digest, new: next.digest },
    `From ${old.digest} to ${next.digest}${same}.`,
  );
  for (const change of changedClasses(models)) {
    const sign = change.old === undefined ? '+' : change.new === undefined ? '-' : '~';
    const count = counted(change.new ?? change.old ?? 0, 'example');
    print(
      { kind: 'class', ...change },
      `${sign} class   ${change.label}: ${count}${sign === '~' ? `, from ${change.old}` : ''}`,
    );
  }
  for (const [sign, own, other] of [
    ['-', old, next],
    ['+', next, old],
  ] as const) {
    const ids = new Set(other.lessons.map(({ id }) => id));
    for (const lesson of own.lessons.filter(({ id }) => !ids.has(id)))
      print({ kind: 'lesson', [sign === '+' ? 'new' : 'old']: lesson }, `${sign} lesson  ${lineOf(lesson)}`);
  }
}

async function run(
  oldPath: string,
  newPath: string,
  source: string | undefined,
  flags: Flags,
): Promise<void> {
  const models: Pair = [await loadModel(oldPath), await loadModel(newPath)];
  const print = (record: object, line: string): void =>
    flags.json ? printJson(record) : printLine(escapeControls(line));
  printKnowledge(models, print);
  if (source === undefined) return;
  const counts = { same: 0, better: 0, worse: 0, different: 0 };
  for await (const answers of answersOn(models, source, flags)) {
    const verdict = verdictOf(answers);
    counts[verdict]++;
    const truth = answers.truth === undefined ? '' : ` (it is ${answers.truth})`;
    if (verdict !== 'same')
      print(
        { kind: 'sound', ...answers, verdict },
        `${verdict.padEnd(9)} ${answers.sound}: ${answers.old} → ${answers.new}${truth}`,
      );
  }
  const { same, better, worse, different } = counts;
  print(
    { kind: 'summary', ...counts },
    `Of ${counted(same + better + worse + different, 'sound')}, the new model names ${better} better, ${worse} worse, ${different} otherwise, and ${same} the same.`,
  );
}

export function define(command: Command): void {
  addAudioOption(command)
    .argument('<old>', 'a model')
    .argument('<new>', 'another')
    .argument(
      '[source]',
      'a soundbank, a recording with or without annotations, or the database of a history',
    )
    .option('--label <name>', 'which label of a data set is the class')
    .option('--json', 'print one JSON object a difference')
    .action(run);
  addExamples(command, [
    'rsb sound compare home.model.previous home.model',
    'rsb sound compare old.model new.model sounds.db',
  ]);
}
