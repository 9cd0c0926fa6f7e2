// Runs the kernels' tests, the demo and a scene with each kind of model on an emulated ARM64 processor.
// Models are trained here, and must give the same names there. Emulation says nothing about speed.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writeDataset, writeWav } from '../../dist/src/sound/index.js';
import { synthesizeScene, synthesizeSoundbank } from '../../dist/src/sound/synthetic/synthesize.js';
import { emulatedNode } from './emulator.mjs';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const LABELS = ['knock', 'whistle'];
/** Enough for the onset network to name two plain sounds. */
const STEPS = 150;
/** Seconds for onsets, and a share for confidences. */
const TOLERANCE = 0.01;

/** The kernels of the extractors run in the scenes. */
const KERNEL_TESTS = [
  'test/audio/resample.test.ts',
  'test/sound/dsp/algebra.test.ts',
  'test/sound/features/auditory/reference.test.ts',
  'test/sound/features/pretrained/checkpoint.test.ts',
  'test/sound/find/onset/network.test.ts',
  'test/sound/name/ridge.test.ts',
];

const scratch = mkdtempSync(join(tmpdir(), 'rsb-arm-'));
let armNode;

/** The JSON lines that a command prints. */
function rsb(node, args) {
  const { status, stdout, stderr, error } = spawnSync(
    node,
    [join(PROJECT, 'dist/src/cli/main.js'), ...args, '--json'],
    { cwd: scratch, env: { ...process.env, RSB_CONFIG_FILES: devNull }, encoding: 'utf8' },
  );
  if (status !== 0) throw new Error(`rsb ${args.join(' ')} failed with ${node}: ${error?.message ?? stderr}`);
  return stdout.split('\n').filter(Boolean).map(JSON.parse);
}

const describe = (events) =>
  events
    .map(({ label, onset, confidence }) => `${label} at ${onset.toFixed(2)} s (${confidence.toFixed(4)})`)
    .join(', ');

/** Runs a command on both processors, and fails unless it reports the same sounds, some of them with a name. */
function compare(...args) {
  const [here, there] = [process.execPath, armNode].map((node) =>
    rsb(node, args).filter(({ label }) => label),
  );
  console.log(`  ${process.arch.padEnd(5)}  ${describe(here)}\n  arm64  ${describe(there)}`);
  if (here.every(({ label }) => label === 'unknown'))
    throw new Error('Nothing was named, so nothing is compared.');
  const agrees = (event, index) =>
    event.label === there[index].label &&
    ['onset', 'confidence'].every((key) => Math.abs(event[key] - there[index][key]) <= TOLERANCE);
  if (here.length !== there.length || !here.every(agrees)) throw new Error('The two processors disagree.');
}

function compareTrained(recipe) {
  writeFileSync(
    join(scratch, 'recipe.json'),
    JSON.stringify({ augment: { copies: 1, mostCopies: 1 }, ...recipe }),
  );
  const model = `${recipe.preset}.model`;
  rsb(process.execPath, ['sound', 'train', 'sounds', '--recipe', 'recipe.json', '--no-cache', '-o', model]);
  compare('sound', 'recognize', '--model', model, 'scene.wav');
}

function vitest(...args) {
  const { status } = spawnSync(
    'npx',
    ['vitest', 'run', '--config', 'scripts/arm/vitest.config.js', ...args],
    {
      cwd: PROJECT,
      env: { ...process.env, ARM_NODE: armNode },
      stdio: 'inherit',
    },
  );
  if (status !== 0) throw new Error('Tests have failed.');
}

const CHECKS = {
  kernels: () => vitest(...KERNEL_TESTS),
  direction: () => vitest('test/sound/locate/locator.test.ts', '-t', 'a source is given with its azimuth'),
  // A stored model of every released preset, one of them with an ONNX network.
  released: () => vitest('test/sound/model/released.test.ts'),
  demo: () => compare('demo', '--soundbank', 'few', '--play', 'scene.wav'),
  default: () => compareTrained({ preset: 'default' }),
  pretrained: () => compareTrained({ preset: 'pretrained' }),
  room: () => compareTrained({ preset: 'room', room: { steps: STEPS } }),
  robot: () => compareTrained({ preset: 'robot', room: { steps: STEPS } }),
  'built-in': () => compare('sound', 'recognize', '--sounds', 'all', 'scene.wav'),
};

async function writeSounds() {
  const soundbank = (count) =>
    synthesizeSoundbank(count, 1).filter(({ labels }) => LABELS.includes(labels.class));
  await writeDataset(join(scratch, 'sounds'), soundbank(4));
  // The demo trains under emulation too.
  await writeDataset(join(scratch, 'few'), soundbank(1));
  await writeWav(join(scratch, 'scene.wav'), synthesizeScene(LABELS, 1).sound);
}

try {
  const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CHECKS);
  const unknown = names.find((name) => !Object.hasOwn(CHECKS, name));
  if (unknown)
    throw new Error(`There is no check "${unknown}". Choose from: ${Object.keys(CHECKS).join(', ')}.`);
  armNode = emulatedNode(join(PROJECT, 'node_modules/.cache', `node-arm64-${process.versions.node}`));
  await writeSounds();
  const failed = names.filter((name) => {
    console.log(name);
    try {
      CHECKS[name]();
      return false;
    } catch (error) {
      console.error(`  ${error.message}`);
      return true;
    }
  });
  if (failed.length > 0) throw new Error(`Failed on ARM64: ${failed.join(', ')}`);
  console.log(`Passed on ARM64: ${names.join(', ')}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
