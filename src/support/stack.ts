import { toFile } from './file-url.js';
import { memoize } from './memoize.js';
import { readText } from './read.js';
import { nodeModule } from './runtime.js';
import { withSourcePlaces } from './source-maps.js';

const FRAME = '\n    at ';
const MAX_READ = 8192;

/**
 * The frames of an error's stack, each with its leading line break. The stack's first lines repeat the message, with
 * whatever it quoted, so they are left behind, as is anything that a library has added below.
 */
export function framesOf(error: unknown): string {
  const stack = readText(error, 'stack');
  if (!stack) return '';
  // A message may itself have lines that look like frames.
  const message = readText(error, 'message') ?? '';
  const at = stack.slice(0, 512).indexOf(message.slice(0, 64));
  // A message that was set later, such as "handler", may occur only in a frame.
  const repeatsMessage =
    at >= 0 && at <= stack.indexOf(FRAME) && stack.endsWith(message.slice(-64), at + message.length);
  const start = stack.indexOf(FRAME, repeatsMessage ? at + message.length : 0);
  if (start < 0) return '';
  const frames = stack.slice(start, start + MAX_READ);
  return withSourcePlaces(/\n(?! {4}at )/.test(frames) ? frames.replace(/\n(?! {4}at ).*/g, '') : frames);
}

/** One line of a stack. */
export interface Frame {
  /** The function, such as `Orders.pay` or `new Client`. It is empty for an anonymous one. */
  readonly name: string;
  /** With forward slashes. It is empty for Node's own code and the engine's. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The function was waiting at an `await`, and was not on the call stack. */
  readonly awaiting: boolean;
  /** The package, if the file is under `node_modules`. */
  readonly dependency: string | undefined;
}

export const folderOf = (file: string): string => file.slice(0, file.lastIndexOf('/') + 1);

/** The `name` in the nearest package.json that has one. */
export function packageNameAt(file: string): string | undefined {
  const fs = nodeModule('node:fs');
  for (let folder = folderOf(file); fs && folder !== ''; folder = folderOf(folder.slice(0, -1))) {
    try {
      const name = readText(JSON.parse(fs.readFileSync(`${folder}package.json`, 'utf8')), 'name');
      if (name) return name;
    } catch {
      // This folder has none.
    }
  }
  return undefined;
}

/** `$DENO_DIR/npm/<the registry's host>/<name>/<version>/` */
const IN_DENO_CACHE =
  /\/npm\/(?:[\w-]+(?:\.[\w-]+)+|localhost)(?:_\d+)?\/(?:[^@/][^/]*\/)*?((?:@[^/]+\/)?[^/]+)\/\d+\.\d+\.\d+[^/]*\//;

/** Yarn's pnpm linker has `.store/@scope-name-npm-1.2.3-<hash>/package/`. That does not show where a scope ends. */
function packageInYarnStore(file: string): string {
  const name = /\/\.store\/([^/]+?)-(?:npm|virtual|patch|file|https?)-/.exec(file)?.[1] ?? '(unknown)';
  return name.startsWith('@') ? (packageNameAt(file) ?? name.replace('-', '/')) : name;
}

function packageOf(file: string): string | undefined {
  const folder = /^(?:.*\/)?node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1];
  if (folder === undefined) return IN_DENO_CACHE.exec(file)?.[1];
  if (folder === '.store') return packageInYarnStore(file);
  if (!/^\.pnpm$|(?:^|\/)src$/.test(folder)) return folder;
  // A source map can lead out of a package's folder. pnpm's own folder above it still has the name.
  return /\/\.pnpm\/(@?[^@/]+)@/.exec(file)?.[1]?.replace('+', '/') ?? '(unknown)';
}

// Without the cache, a bug on Fastify costs 4% more.
const parseFrame = memoize((text): Frame => {
  const awaiting = text.startsWith('async ');
  const call = awaiting ? text.slice(6) : text;
  const open = call.endsWith(')') ? call.indexOf(' (') : -1;
  const [, path = '', line = 0, column = 0] =
    /^(.*):(\d+):(\d+)$/.exec(open < 0 ? call : call.slice(open + 2, -1)) ?? [];
  const file = path.startsWith('node:') ? '' : toFile(path);
  return {
    name: open < 0 ? '' : call.slice(0, open),
    file,
    line: Number(line),
    column: Number(column),
    awaiting,
    dependency: packageOf(file),
  };
});

/** An error's stack, nearest frame first. */
export const parseStack = (error: unknown): Frame[] => framesOf(error).split(FRAME).slice(1).map(parseFrame);

export const isAppFrame = ({ file, dependency }: Frame): boolean => file !== '' && dependency === undefined;
