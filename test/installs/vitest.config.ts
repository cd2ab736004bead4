import { defineConfig } from 'vitest/config';

// These install from the registry and take minutes, so they are not part of `npm test`.
export default defineConfig({
  test: {
    include: ['test/installs/*.test.ts'],
    globalSetup: 'test/installs/pack.ts',
    maxWorkers: 1,
    reporters: 'verbose',
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
