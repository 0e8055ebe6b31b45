import { MalformedUrl } from '../errors/built-in.js';
import { setupError } from '../support/checks.js';

// What all three routers read in the same way.
const PATH = /^(?:\/(?::[A-Za-z_]\w*|[\w.~@,=-]+))*$/;

/** A path or prefix with no slash at its end, so that `/` is empty and two can be joined. */
export function checkedPath(where: string, path: unknown): string {
  const trimmed = typeof path === 'string' ? path.replace(/\/$/, '') : undefined;
  if (trimmed !== undefined && PATH.test(trimmed)) return trimmed;
  throw setupError(
    where,
    `${JSON.stringify(path)} is not a path such as "/items/:id". Each segment must be plain text or one ":name"; use the framework's own router for wildcards and optional parts.`,
  );
}

export const segmentsOf = (path: string): string[] => path.split('/').slice(1);

export const isParam = (segment: string): boolean => segment.startsWith(':');

export const paramNamesOf = (path: string): string[] =>
  segmentsOf(path)
    .filter(isParam)
    .map((segment) => segment.slice(1));

/** What `/a/:x` and `/a/:y` have in common. */
export const formOf = (path: string): string => path.replace(/:\w+/g, ':');

/** A static segment sorts before a parameter, for the routers in which the first match wins. */
export const specificityOf = (path: string): string =>
  segmentsOf(path)
    .map((segment) => (isParam(segment) ? '1' : '0'))
    .join('');

/** The values of a template's parameters, still encoded, if a path fits it. For where there is no router to ask. */
export function matchPath(template: string, path: string): string[] | undefined {
  const [wanted, given] = [segmentsOf(template.replace(/\/$/, '')), segmentsOf(path.replace(/\/$/, ''))];
  const fits =
    wanted.length === given.length &&
    wanted.every((segment, at) => (isParam(segment) ? given[at] !== '' : segment === given[at]));
  return fits ? given.filter((_, at) => isParam(wanted[at] as string)) : undefined;
}

export function decodeParam(value: string): string {
  try {
    return value.includes('%') ? decodeURIComponent(value) : value;
  } catch {
    throw new MalformedUrl();
  }
}
