import config from '../../vitest.config.js';

// Vitest itself needs native add-ons and stays on this processor. It forks the tests with this program.
process.execPath = process.env.ARM_NODE;

export default {
  ...config,
  test: {
    ...config.test,
    projects: undefined,
    setupFiles: ['scripts/arm/setup.mjs', ...config.test.setupFiles],
    pool: 'forks',
    maxWorkers: 1,
    // One process for all files, since each start is slow under emulation.
    isolate: false,
    testTimeout: 900_000,
  },
};
