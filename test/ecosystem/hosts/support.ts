import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { afterAll } from 'vitest';

export const here = import.meta.dirname;
export const root = join(here, '../../..');
export const bin = (name) => join(here, 'node_modules/.bin', name);

export const blocksOf = (page) =>
  Array.from(readFileSync(join(root, 'docs', page), 'utf8').matchAll(/^```ts\n(.*?)^```/gms), ([, code]) => code);

/** An empty folder, from which this suite's packages can be imported. It is removed after the file's tests. */
export function scratch(name) {
  const folder = join(here, 'scratch', name);
  const remove = () => rmSync(folder, { recursive: true, force: true });
  remove();
  mkdirSync(folder, { recursive: true });
  afterAll(remove);
  return folder;
}

/** Builds today's source as a package in the folder's node_modules, so that each host loads it in its own way. */
export async function installErrmatch(folder) {
  const outdir = join(folder, 'node_modules/errmatch');
  const entryPoints = { index: 'src/index.ts', fetch: 'adapters/fetch/index.ts', hono: 'adapters/hono/index.ts' };
  await build({
    absWorkingDir: root,
    entryPoints,
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    packages: 'external',
  });
  const exports = { '.': './index.js', './fetch': './fetch.js', './hono': './hono.js' };
  // Otherwise Bun and Next find the root's tsconfig.json, whose `paths` lead to the source.
  writeFileSync(join(folder, 'tsconfig.json'), '{}');
  writeFileSync(join(outdir, 'package.json'), JSON.stringify({ name: 'errmatch', type: 'module', exports }));
}

/** Starts a server that prints its address, and collects the lines of JSON that it prints. */
export async function startProcess(command, args, cwd, env = {}) {
  const child = spawn(command, args, { cwd, env: { ...process.env, NODE_ENV: 'production', NO_COLOR: '1', ...env } });
  const lines = [];
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  const origin = await new Promise((resolve, reject) => {
    child.on('error', reject).on('exit', () => reject(new Error(`${command} ended.\n${stderr}`)));
    createInterface(child.stdout).on('line', (line) => {
      if (line.startsWith('{')) lines.push(JSON.parse(line));
      else if (line.includes('http://127.0.0.1:')) resolve(line.match(/http:[/\d.:]+\d/)[0]);
    });
  });
  return {
    origin,
    lines,
    stderr: () => stderr,
    stop: (signal = 'SIGKILL') => child.kill(signal) && once(child, 'exit'),
  };
}
