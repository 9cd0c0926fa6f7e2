import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeWav } from '../../src/audio/file.js';
import { pixelsOf } from '../sound/picture/pixels.js';
import { scratchFolder } from '../support/folders.js';
import { jsonLines, rsb } from '../support/processes.js';

const CONFIG = ['gt', 'hcl', 'local_max', 'weighted_sai']
  .map((id, index, ids) =>
    `name = ${id}\nid = ${id}\nchild1 = ${ids[index + 1] ?? ''}`.replace(/^/gm, `module${index + 1}.`),
  )
  .join('\n');

async function folderWithSound() {
  const folder = scratchFolder({
    'high.aimcconfig': `${CONFIG}\nmodule1.parameters = gtfb.min_frequency=4000`,
  });
  await writeWav(join(folder, 'a.wav'), {
    samples: new Float32Array(2400).map((_, index) => Math.sin(index)),
    rate: 8000,
  });
  return folder;
}

const image = (cwd, words) => rsb(['sound', 'image', ...words.split(' ')], { cwd });

test.for(['spectrogram', 'auditory'])('rsb sound image writes a PNG of the kind %s', async (kind) => {
  const folder = await folderWithSound();
  const { code, stdout } = await image(folder, `a.wav -o a.png -k ${kind} --width 500 --height 300 --json`);
  expect([code, ...jsonLines(stdout)]).toEqual([
    0,
    { file: 'a.wav', output: 'a.png', kind, width: 500, height: 300 },
  ]);
  expect(pixelsOf(readFileSync(join(folder, 'a.png')))).toMatchObject({ width: 500, height: 300 });
});

test.for([
  ['a.wav -o a.wav', /ends in \.png/],
  ['a.wav -o - --json', /leave out --json/],
  ['a.wav -o a.png --from 9', /no audio in that range.* lasts 0\.300 s/],
  ['a.wav -o a.png -c high.aimcconfig', /8000 Hz has nothing above gtfb.min_frequency \(4000 Hz\)/],
  ['a.wav -o a.png -k spectrogram -c high.aimcconfig', /--config sets up the auditory image/],
])('rsb sound image %s says what is wrong and writes nothing', async ([words, message]) => {
  const folder = await folderWithSound();
  expect(await image(folder, words)).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(join(folder, 'a.png'))).toBe(false);
});
