import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeDataset } from '../../../src/sound/index.js';
import { synthesizeSoundbank } from '../../../src/sound/synthetic/synthesize.js';
import { scratchFolder } from '../../support/folders.js';
import { rsb } from '../../support/processes.js';

// Short sounds pass, so that only the clips themselves show the change.
const PLUGIN = `import { isMainThread } from 'node:worker_threads';
import { extractors } from 'rsb-node/sound';
import { change } from './helper.mjs';
extractors.define('first', { options: {}, create: () => (windows) => {
  if (windows.count > 12) change(isMainThread);
  return { rows: windows.count, columns: 1, values: new Float32Array(windows.count).map((_, row) => windows.samples(row)[0]) };
} });`;

test('a plugin runs in worker threads, and a change to a file that it imports is never hidden by the cache', async () => {
  const cwd = scratchFolder({
    'plugin.mjs': PLUGIN,
    'helper.mjs': 'export const change = () => {};',
    'recipe.yaml': 'augment: false\ngrams: [{ extractor: first, processors: [pool] }]',
  });
  await writeDataset(join(cwd, 'sounds'), synthesizeSoundbank(1, 1));
  const train = () =>
    rsb('sound train sounds -o m --recipe recipe.yaml --threads 1 --plugin plugin.mjs'.split(' '), { cwd });
  expect(await train()).toMatchObject({ code: 0 });

  writeFileSync(
    join(cwd, 'helper.mjs'),
    "export function change(main) {\n  if (!main) throw new Error('in a worker');\n}",
  );
  expect(await train()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/in a worker \(at helper.mjs:2:\d+\)\n$/),
  });
});
