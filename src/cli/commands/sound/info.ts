import type { Command } from 'commander';
import { stringify } from 'yaml';
import { describeAudioFile } from '../../../audio/file.js';
import { escapeControls } from '../../../printable.js';
import { isModelFile, loadModel } from '../../../sound/model/file.js';
import { obviousLabel } from '../../../sound/train/dataset/clip.js';
import { readDataset } from '../../../sound/train/dataset/dataset.js';
import { describeDataset } from '../../../sound/train/dataset/summary.js';
import { addExamples } from '../../arguments.js';
import { printJson, printLine, reportFailure } from '../../output.js';
import { addAudioOption, datasetOptionsFrom, isDataset, type SourceFlags } from '../../sound/sources.js';
import { counted, printTable } from '../../sound/tables.js';

interface Flags extends SourceFlags {
  json?: boolean;
  recipe?: boolean;
}

/** Published tables have columns such as an id, which would fill the screen. */
const MOST_VALUES = 30;

const printText = (line: string): void => printLine(escapeControls(line));

async function showAudio(file: string, json: boolean): Promise<void> {
  const { rate, channels, frames, rms } = await describeAudioFile(file);
  const duration = frames / rate;
  if (json) return printJson({ kind: 'audio', file, rate, channels, frames, duration, rms });
  const level = rms > 0 ? `RMS ${(20 * Math.log10(rms)).toFixed(1)} dBFS` : 'silent';
  printText(
    `${file}: ${duration.toFixed(3)} s, ${rate} Hz, ${counted(channels, 'channel')}, ${counted(frames, 'frame')}, ${level}`,
  );
}

async function showDataset(file: string, flags: Flags): Promise<void> {
  const summary = await describeDataset(await readDataset(file, datasetOptionsFrom(flags)));
  if (flags.json) return printJson({ kind: 'dataset', file, ...summary });
  const { clips, files, duration, rates, labels } = summary;
  printText(
    `${file}: ${counted(clips, 'clip')} in ${counted(files, 'file')}, ${duration.toFixed(1)} s, at ${rates.join(', ')} Hz`,
  );
  const className = obviousLabel(labels.map(({ name }) => name));
  if (className !== undefined && labels.length > 1)
    printText(`Training uses the label "${className}", unless --label names another.`);
  for (const { name, values } of labels) {
    printLine('');
    if (className !== undefined && name !== className && values.length > MOST_VALUES) {
      printText(`Label "${name}" has ${values.length} values, which --json lists.`);
      continue;
    }
    printTable([
      [`Label "${name}"`, 'Clips', 'Seconds'],
      ...values.map((row) => [row.value, row.clips, row.duration.toFixed(1)]),
    ]);
  }
}

async function showModel(file: string, json: boolean): Promise<void> {
  const { labels, examples, fingerprint, recipe, digest, lessons, data } = await loadModel(file);
  if (json)
    return printJson({
      kind: 'model',
      file,
      labels,
      examples,
      fingerprint,
      digest,
      lessons: lessons.length,
      recipe,
    });
  const input = recipe.windows ? `windows of ${recipe.windows.length} s` : 'detected events';
  printText(
    `${file}: a model of ${counted(labels.length, 'class', 'classes')} for ${input}, with features ${fingerprint}`,
  );
  printLine(`Its digest is ${digest}, and it lists ${counted(lessons.length, 'lesson')}.`);
  printLine('');
  printTable([['Class', 'Examples'], ...labels.map((label, index) => [label, examples[index]])]);
  if (recipe.likeness) {
    const onsets = data.room ? 'It has an onset network.' : 'It has no onset network.';
    return printLine(`\nIt names sounds by their likeness in a pretrained network. ${onsets}`);
  }
  const grams = recipe.grams.map(({ extractor, processors }) =>
    [extractor, ...processors].map(({ type }) => type).join(' → '),
  );
  printLine(
    `\nFeatures at ${recipe.rate} Hz:\n${grams.map((gram) => `  ${gram}\n`).join('')}Classifier: ${recipe.classifier.type}`,
  );
}

async function show(path: string, flags: Flags): Promise<void> {
  const { json = false, recipe = false } = flags;
  if (recipe)
    return void process.stdout.write(
      stringify((await loadModel(path)).recipe, { aliasDuplicateObjects: false }),
    );
  if (await isModelFile(path)) return showModel(path, json);
  return (await isDataset(path)) ? showDataset(path, flags) : showAudio(path, json);
}

export function define(command: Command): void {
  addAudioOption(command)
    .argument('<path...>', 'audio files, data sets or models')
    .option('--json', 'print one JSON object a path')
    .option('--recipe', "print a model's whole recipe, as a recipe file")
    .action(async (paths: string[], flags: Flags) => {
      for (const path of paths) await show(path, flags).catch(reportFailure);
    });
  addExamples(command, [
    'rsb sound info knock.wav',
    'rsb sound info sounds/',
    'rsb sound info labels.csv --audio /media/disk/wav',
    'rsb sound info --recipe sounds.model > recipe.yaml',
  ]);
}
