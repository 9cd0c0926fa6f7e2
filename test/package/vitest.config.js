import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

export default defineConfig({
  test: {
    ...base.test,
    projects: undefined,
    include: ['test/package/*.check.ts'],
    testTimeout: 300_000,
    env: {},
  },
});
