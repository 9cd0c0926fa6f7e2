import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const source = (path) => fileURLToPath(new URL(`src/${path}.ts`, import.meta.url));

const here = (path) => new URL(path, import.meta.url);
const files = readdirSync(here('test'), { recursive: true })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name}`);
/** Signs that a file changes or measures its whole process, and so needs one of its own. */
const CHANGES_PROCESS =
  /\bvi\.(?!waitFor)|\.define\(|loadPlugins|showNoticesWith|reading\.js|memoryUsage|maxRSS|\bgc\b|process\.(env|on|once|exitCode)\b/;
const matching = (pattern) => files.filter((file) => pattern.test(readFileSync(here(file), 'utf8')));
const inBrowser = matching(/support\/browser\.js/);
const alone = matching(CHANGES_PROCESS).filter((file) => !inBrowser.includes(file));
const slow = matching(/support\/processes\.js|transportContract/).map((file) => fileURLToPath(here(file)));

/** Files that start processes come first in each project, so that no long one is left to run by itself at the end. */
class SlowFirst extends BaseSequencer {
  async sort(specifications) {
    const isSlow = ({ moduleId }) => Number(slow.includes(moduleId));
    return (await super.sort(specifications)).sort(
      (a, b) => a.project.name.localeCompare(b.project.name) || isSlow(b) - isSlow(a),
    );
  }
}

export default defineConfig({
  // Components import the package by its name, and must get the same modules as the tests beside them.
  resolve: {
    alias: [
      { find: /^rsb-node$/, replacement: source('index') },
      { find: /^rsb-node\/sound$/, replacement: source('sound/index') },
      { find: /^rsb-node\/component$/, replacement: source('component-api') },
    ],
  },
  test: {
    // Loading the source anew for every file would cost a fifth of the run.
    projects: [
      { extends: true, test: { name: 'alone', include: alone } },
      {
        extends: true,
        test: {
          name: 'together',
          include: ['test/**/*.test.ts'],
          exclude: [...alone, ...inBrowser],
          isolate: false,
        },
      },
      { extends: true, test: { name: 'browser', include: inBrowser } },
    ],
    sequence: { sequencer: SlowFirst },
    setupFiles: ['test/support/setup.ts'],
    // Tests wait on conditions; these only bound a hang, even on a busy machine.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    // Most tests wait on sockets and processes, so files overlap well even on two cores.
    maxWorkers: 4,
    // As in src/cli/heap.ts, since many tests train and recognise.
    execArgv: ['--heap-growing-percent=300'],
    // Tests start hundreds of Node processes, each of which would first load these certificates.
    env: { NODE_EXTRA_CA_CERTS: '' },
  },
});
