// Runs the code blocks of the manual as they are printed.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** The code blocks between a heading and the next one. */
export function blocksUnder(page, heading, language = 'ts') {
  const sections = readFileSync(join(import.meta.dirname, '../../docs', page), 'utf8').split(/^#+ /m);
  const section = sections.find((text) => text.toLowerCase().startsWith(`${heading}\n`));
  return Array.from(section.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')), ([, code]) => code);
}

/** Returns a function that saves code as a file, from which this suite's packages can be imported. */
export function snippetFolder() {
  const parent = join(import.meta.dirname, 'recipe-snippets');
  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(parent, 'run-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let saved = 0;
  return (code, extension = 'ts') => {
    const file = join(folder, `${saved++}.${extension}`);
    writeFileSync(file, code);
    return file;
  };
}
