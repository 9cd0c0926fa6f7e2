import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Tests wait on conditions; these only bound a hang, even on a busy machine.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    // Most tests wait on sockets and processes, so files overlap well even on two cores.
    maxWorkers: 4,
    // Tests start hundreds of Node processes, each of which would first load these certificates.
    env: { NODE_EXTRA_CA_CERTS: '' },
  },
});
