import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`src/${path}.ts`, import.meta.url));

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
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Transformed sources are kept between runs.
    experimental: { fsModuleCache: true },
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
