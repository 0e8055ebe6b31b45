import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import base from '../../../vitest.config.js';

const here = import.meta.dirname;

// The adapter and the shared tests are outside this folder, and would get the root's Nest 11.
const OWN_COPIES = /^(?:@nestjs\/|rxjs$|class-(?:validator|transformer)$|reflect-metadata$)/;

export default defineConfig({
  resolve: base.resolve,
  plugins: [
    {
      name: 'nest-12',
      enforce: 'pre',
      resolveId(id, _importer, options) {
        return OWN_COPIES.test(id) ? this.resolve(id, join(here, 'package.json'), options) : null;
      },
    },
  ],
  test: {
    root: join(here, '../..'),
    include: ['ecosystem/hosts/*.test.ts', 'adapters/{behaviour,nest}.test.ts'],
    env: {
      ONLY_HOSTS: 'nest-express nest-fastify',
      NEXT_TELEMETRY_DISABLED: '1',
      DO_NOT_TRACK: '1',
      DENO_NO_UPDATE_CHECK: '1',
    },
    // graphql has an ES module and a CommonJS build, and its classes must come from the one that the servers load.
    alias: { graphql: join(here, 'node_modules/graphql/index.js') },
    testTimeout: 60_000,
    hookTimeout: 300_000,
  },
});
