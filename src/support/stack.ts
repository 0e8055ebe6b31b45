import { readText } from './read.js';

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
  const repeatsMessage = at >= 0 && stack.endsWith(message.slice(-64), at + message.length);
  const start = stack.indexOf(FRAME, repeatsMessage ? at + message.length : 0);
  if (start < 0) return '';
  const frames = stack.slice(start, start + MAX_READ);
  return /\n(?! {4}at )/.test(frames) ? frames.replace(/\n(?! {4}at ).*/g, '') : frames;
}

/** The nearest frame in the app's own code, or else the nearest of all. */
export function originOf(frames: string): { readonly frame: string; readonly inApp: boolean } {
  let nearest: string | undefined;
  for (let at = 0; at < frames.length; ) {
    const next = frames.indexOf('\n', at + 1);
    const frame = frames.slice(at + FRAME.length, next < 0 ? undefined : next);
    if (/:\d+\)?$/.test(frame) && !/node_modules|\bnode:/.test(frame)) return { frame, inApp: true };
    nearest ??= frame;
    at = next < 0 ? frames.length : next;
  }
  return { frame: nearest ?? '', inApp: false };
}
