import { toFile } from './file-url.js';
import { memoize } from './memoize.js';
import { read, readText } from './read.js';
import { nodeModule } from './runtime.js';

// Node maps a stack only while it is the one that formats it. Next.js formats stacks itself, so in a production build they
// name a minified chunk, although Node holds that chunk's source map.

/** The place at the end of a frame: `at pay (/app/chunk.js:1:37)` or `at async /app/chunk.js:1:37`. */
const PLACE = /(?<=^ {4}at (?:async )?|\()((?:file:\/\/|\/|[A-Za-z]:\\).*):(\d+):(\d+)(?=\)?$)/gm;

const findSourceMap = (file: string) => nodeModule('node:module')?.findSourceMap?.(file);

/**
 * Whether a place in this file is still to be mapped. tsx and ts-node compile a file in memory and keep its name, so its
 * map leads to the file itself. A place in such a file may have been mapped already, and must not be mapped twice.
 */
const isGenerated = memoize((file) => {
  const map = findSourceMap(file);
  if (!map) return false;
  const sources = [read(map.payload, 'sources') ?? []].flat();
  return !sources.some((source) => toFile(String(source)) === toFile(file));
});

/** Node leaves a source as it is if the map has sections, as Turbopack's do. It is then relative to the generated file. */
function absolute(source: string, generated: string): string {
  if (!source.startsWith('.')) return toFile(source);
  return toFile(new URL(source, `file:///${toFile(generated).replace(/^\//, '').replaceAll('%', '%25')}`).href);
}

function sourcePlace(file: string, line: number, column: number): string | undefined {
  // A map counts from 0, and a stack from 1.
  const entry = findSourceMap(file)?.findEntry(line - 1, column - 1);
  const source = readText(entry, 'originalSource');
  // For a line that the map leaves out, Node gives the entry of an earlier line.
  if (!source || read(entry, 'generatedLine') !== line - 1) return undefined;
  const path = absolute(source, file);
  // Next's own maps lead to `webpack://next/…`, which would make its frames look like the app's.
  if (file.includes('node_modules') && !path.includes('node_modules')) return undefined;
  return `${path}:${Number(read(entry, 'originalLine')) + 1}:${Number(read(entry, 'originalColumn')) + 1}`;
}

/** The frames of a stack, with the place in the source for each one that has a source map and has not been through it. */
export function withSourcePlaces(frames: string): string {
  // Deno maps its stacks itself, and would stop to ask for the permission to read each file.
  if (read(globalThis.process, 'sourceMapsEnabled') !== true || 'Deno' in globalThis) return frames;
  return frames.replace(PLACE, (place, file: string, line: string, column: string) => {
    try {
      return (isGenerated(file) && sourcePlace(file, Number(line), Number(column))) || place;
    } catch {
      return place; // The map is not valid.
    }
  });
}
