// Two builds, because ESM alone fails under Jest's defaults and in `module: node16` CommonJS projects.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const tsc = (flags) =>
  execFileSync(process.execPath, [compiler, '-p', 'scripts/tsconfig.build.json', ...flags.split(' ')], {
    stdio: 'inherit',
  });

rmSync('dist', { recursive: true, force: true });
tsc('--outDir dist/esm');
tsc('--outDir dist/cjs --module commonjs --moduleResolution node10 --verbatimModuleSyntax false');
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
