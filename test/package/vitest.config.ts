import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Each file builds `dist`, so they cannot run at the same time.
  test: {
    fileParallelism: false,
    root: import.meta.dirname,
    include: ['*.test.ts'],
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
