import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

export default defineConfig({
  resolve: base.resolve,
  test: { root: import.meta.dirname, include: ['*.test.ts'], testTimeout: 90_000, hookTimeout: 90_000 },
});
