import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, expect, test } from 'vitest';

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'errmatch (maps) ')));
afterAll(() => rmSync(folder, { recursive: true }));

const source = join(folder, 'route.ts');
writeFileSync(source, 'type Item = any;\n\nexport function price(item: Item) {\n  return item.price.amount;\n}\n');

/** Builds the source, and lets `edit` change its map. */
function chunk(name, edit = (map) => map) {
  const outfile = join(folder, 'out', name);
  buildSync({
    entryPoints: [source],
    format: name.endsWith('.mjs') ? 'esm' : 'cjs',
    minify: true,
    sourcemap: true,
    outfile,
  });
  writeFileSync(`${outfile}.map`, JSON.stringify(edit(JSON.parse(readFileSync(`${outfile}.map`, 'utf8')))));
  return outfile;
}

/** As Next does. */
const OWN_FORMAT = "Error.prepareStackTrace = (error, frames) => [error, ...frames].join('\\n    at ');";

function firstFrame(file, setUp) {
  const program = `${setUp}
    const [{ createErrorHandler }, loaded] = [await import('errmatch'), await import(${JSON.stringify(file)})];
    try { (loaded.price ?? loaded.default.price)({}); } catch (error) { createErrorHandler().report(error); }`;
  const args = ['--enable-source-maps', '--import', 'tsx', '--input-type=module', '-e', program];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })).err.stack.split('\n')[1];
}

const inSections = (map) => ({ version: 3, sources: [], sections: [{ offset: { line: 0, column: 0 }, map }] });

test.each([
  ['CommonJS', () => chunk('a.cjs'), OWN_FORMAT],
  ['a map with sections', () => chunk('b.cjs', inSections), OWN_FORMAT],
  ['a stack that Node has mapped', () => chunk('c.cjs'), ''],
  ['a file that was compiled in memory, and is not mapped twice', () => source, ''],
])('the stack names the source: %s', (_, build, setUp) => {
  expect(firstFrame(build(), setUp)).toContain(`${source}:4:21`);
});

test('a map that is not valid leaves the stack as it is', () => {
  expect(
    firstFrame(
      chunk('d.cjs', (map) => ({ ...map, mappings: 7 })),
      OWN_FORMAT,
    ),
  ).toMatch(/d\.cjs:1:\d+/);
});
