import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeWav } from '../../src/audio/file.js';
import { scratchFolder } from '../support/folders.js';
import { QUICK_RECIPE, sceneOf, writeSoundbank } from '../support/labelled-sounds.js';
import { needShared } from '../support/needs.js';
import { jsonLines, rsb } from '../support/processes.js';

/** A folder with `sounds/` and `quick.json`, and a function that runs `rsb sound` in it. */
async function workplace() {
  const folder = scratchFolder({ 'quick.json': JSON.stringify(QUICK_RECIPE) });
  await writeSoundbank(join(folder, 'sounds'), ['hiss', 'knock'], 3);
  const env = { XDG_CACHE_HOME: join(folder, 'cache') };
  return { folder, sound: (line) => rsb(['sound', ...line.split(' ')], { cwd: folder, env }) };
}

test('a trained model classifies files, recognises a scene and describes itself', async () => {
  const { folder, sound } = await workplace();
  await writeWav(join(folder, 'scene.wav'), sceneOf(['knock', 'hiss']));
  expect(await sound('train sounds -o a.model --recipe quick.json --copies 6 --unknown 0')).toMatchObject({
    code: 0,
    stdout: 'Wrote a.model: 2 classes from 6 clips (hiss, knock).\n',
    stderr: expect.stringContaining('Features: 6 of 6 clips'),
  });
  expect(readdirSync(join(folder, 'cache/rsb-node/features'))).toHaveLength(6);

  const classified = await sound(
    'classify --model a.model --json sounds/hiss/1.wav missing.wav sounds/knock/1.wav',
  );
  expect(classified).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^rsb: Cannot read missing.wav.*\n$/),
  });
  expect(jsonLines(classified.stdout)).toMatchObject(
    ['hiss', 'knock'].map((label) => ({
      file: `sounds/${label}/1.wav`,
      label,
      best: label,
      confidence: expect.any(Number),
    })),
  );
  expect(jsonLines((await sound('recognize --model a.model --json scene.wav')).stdout)).toMatchObject([
    {
      onset: expect.closeTo(1.5, 1),
      offset: expect.any(Number),
      label: 'knock',
      confidence: expect.any(Number),
    },
    { onset: expect.closeTo(3, 1), label: 'hiss' },
  ]);
  writeFileSync(join(folder, 'scene.srt'), '1\n00:00:01,500 --> 00:00:02,000\nknock\n');
  const files = [{ path: 'scene.wav', label: { label: 'knock' } }];
  writeFileSync(join(folder, 'info.labels'), JSON.stringify({ files }));
  const described = await sound('info --json a.model sounds scene.wav scene.srt info.labels');
  expect(jsonLines(described.stdout)).toMatchObject([
    {
      kind: 'model',
      labels: ['hiss', 'knock'],
      examples: [3, 3],
      recipe: { augment: { copies: 6 }, unknown: 0 },
    },
    {
      kind: 'dataset',
      clips: 6,
      rates: [16_000],
      labels: [{ name: 'class', values: [{ value: 'hiss', clips: 3 }, { value: 'knock' }] }],
    },
    { kind: 'audio', rate: 16_000, channels: 1, frames: 72_000, rms: expect.any(Number) },
    { kind: 'dataset', clips: 1, duration: 0.5 },
    { kind: 'dataset', clips: 1, duration: 4.5 },
  ]);
});

test('evaluate prints its figures and draws the confusion matrix', async () => {
  const { folder, sound } = await workplace();
  const { stdout, stderr } = await sound(
    'evaluate sounds --recipe quick.json --folds 3 --confusion c.png --no-cache --threads 0 -q',
  );
  expect(stdout).toMatch(
    /^Accuracy: 100.0% of 6 clips[\s\S]*knock +3 +100.0% +100.0%[\s\S]*2 knock +\. +3\n$/,
  );
  expect([stderr, existsSync(join(folder, 'cache'))]).toEqual(['', false]);
  expect(readFileSync(join(folder, 'c.png')).toString('latin1', 1, 4)).toBe('PNG');
});

test("features come in AISP's layout", async () => {
  const { folder, sound } = await workplace();
  writeFileSync(
    join(folder, 'metadata.csv'),
    'sounds/hiss/1.wav[0-20],class=hiss;place=lab,\nsounds/knock/1.wav[0-10],"class=a,b",\n',
  );
  const lines = (await sound('features metadata.csv --preset gmm')).stdout.trimEnd().split('\n');
  expect(lines.map((line) => line.replace(/(,-?[\d.e-]+){40}$/, ''))).toEqual([
    '0,0,40,class=hiss;place=lab',
    '0,1,40,class=hiss;place=lab',
    '1,0,40,"class=a,b"',
  ]);
});

test("the soundrec preset takes an .aimcconfig and Soundrec's three numbers", async () => {
  const { folder, sound } = await workplace();
  const modules = ['gt', 'hcl', 'local_max', 'weighted_sai', 'fv'].map(
    (id, i) => `module${i + 1}.name = ${id}\nmodule${i + 1}.id = ${id}\n`,
  );
  const config = modules
    .map((text, i) => (i < 4 ? `${text}module${i + 1}.child1 = ${modules[i + 1].split(/\s/)[2]}\n` : text))
    .join('');
  writeFileSync(
    join(folder, 'a.aimcconfig'),
    `${config}module1.parameters = <<<END\ngtfb.channel_count = 40\nEND\n`,
  );
  await sound(
    'train sounds -o a.model --preset soundrec --aimcconfig a.aimcconfig --numbersubspaces 72 --dimensionnality 8 --kmeans 3 --threads 0',
  );
  const { stdout } = await sound('info --recipe a.model');
  expect(stdout).toMatch(/gtfb.channel_count: 40\n[\s\S]*subspaces: 72\n +dimensions: 8\n +centroids: 3\n/);
});

test.for([
  ['train sounds -o quick.json', /quick.json exists and is not a model/],
  ['train sounds -o nowhere/a.model', /Cannot write nowhere\/a.model/],
  ['train sounds -o a.model --kmeans 5', /Add --preset soundrec/],
  ['classify --model quick.json a.wav', /quick.json is not a sound model/],
])('"%s" fails at once, in one line', async ([line, message]) => {
  const { code, stdout, stderr } = await (await workplace()).sound(line);
  expect([code, stdout, stderr.split('\n').length]).toEqual([1, '', 2]);
  expect(stderr).toMatch(message);
});

test.for(['default', 'soundrec'])('the %s preset tells real office sounds apart', async (preset, context) => {
  const folder = scratchFolder();
  for (const name of ['doorslam', 'keysdrop', 'knock'])
    symlinkSync(needShared(context, `data/office/${name}`), join(folder, name));
  const { stdout } = await rsb([
    'sound',
    'evaluate',
    folder,
    '--preset',
    preset,
    ...'--folds 2 --copies 0 --no-cache --threads 0 --json'.split(' '),
  ]);
  expect(JSON.parse(stdout).accuracy).toBeGreaterThan(0.85);
});
