import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const ENTRY = 'core/grouping/serve';
const common = { platform: 'node', target: 'node20', logLevel: 'error', tsconfigRaw: {} } as const;

/** Puts errmatch under `node_modules`, beside the libraries, as an app would have it. */
async function install(dir: string) {
  const modules = join(dir, 'node_modules');
  await build({
    ...common,
    entryPoints: { index: join(root, 'src/index.ts'), express: join(root, 'adapters/express/index.ts') },
    tsconfigRaw: readFileSync(join(root, 'tsconfig.json'), 'utf8'),
    outdir: join(modules, 'errmatch'),
    bundle: true,
    splitting: true,
    format: 'esm',
    packages: 'external',
  });
  const exports = { '.': './index.js', './express': './express.js' };
  writeFileSync(join(modules, 'errmatch/package.json'), JSON.stringify({ type: 'module', exports }));
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  for (const name of [...Object.keys(dependencies), 'express', 'tsx']) {
    symlinkSync(join(root, 'node_modules', name), join(modules, name), 'junction');
  }
}

/** A feature that no fault touches. Its names are used so often that the minifier gives them the shortest. */
function unrelatedEdit() {
  const names = Array.from({ length: 40 }, (_, i) => `counter${i}`);
  const uses = names.map((name) => `${name} += Math.random();`.repeat(60)).join('\n');
  return `let ${names.map((name) => `${name} = 0`)};\nglobalThis.tick = () => {\n${uses}\n};\n`;
}

/** Lays the app out in four ways under `dir`, and gives the folder and Node's arguments for each. */
export async function layOut(dir: string) {
  await install(dir);
  const project = (name: string) => {
    const cwd = join(dir, name);
    mkdirSync(cwd, { recursive: true });
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    return cwd;
  };

  const checkout = project('checkout');
  const src = join(checkout, 'src');
  for (const path of ['core/grouping/app', `${ENTRY}.ts`, 'support/recording.ts']) {
    cpSync(join(root, 'test', path), join(src, path), { recursive: true });
  }

  const release = project('srv/release');
  await build({
    ...common,
    entryPoints: readdirSync(src, { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith('.ts'))
      .map((path) => join(src, path)),
    outdir: join(release, 'dist'),
    format: 'esm',
    banner: { js: '// A licence header, which shifts every line.\n'.repeat(7) },
  });

  const minified = async (name: string, edit: string) => {
    const cwd = project(name);
    await build({
      ...common,
      stdin: { contents: `import './${ENTRY}.ts';\n${edit}`, resolveDir: src },
      outfile: join(cwd, 'server.cjs'),
      bundle: true,
      minify: true,
      format: 'cjs',
    });
    return { cwd, args: ['server.cjs'] };
  };

  return {
    sources: { cwd: checkout, args: ['--import', 'tsx', `src/${ENTRY}.ts`] },
    compiled: { cwd: release, args: [`dist/${ENTRY}.js`] },
    minified: await minified('deploy-1', ''),
    redeployed: await minified('deploy-2', unrelatedEdit()),
  };
}
