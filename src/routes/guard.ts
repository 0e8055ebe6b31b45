import { standardJsonSchema } from '../errors/schema.js';
import { isShape, matcherOf } from '../match/pattern.js';
import { setupError } from '../support/checks.js';
import { isRecord, isThenable, read } from '../support/read.js';
import { paramNamesOf } from './path.js';
import { nameOfRoute, type Route } from './route.js';

export interface CompiledGuard {
  matches(context: object): boolean;
  /** Whether it may look at this part of the input. */
  reads(part: string): boolean;
  /** Whether it spells a header's name with capital letters. */
  readonly hasCapitals: boolean;
}

const PARTS = ['params', 'query', 'headers', 'body'] as const;

/** All the keys that a part of the input can have, where that is certain. */
function keysOf({ options, path, prefixes }: Route, part: (typeof PARTS)[number]): string[] | undefined {
  const schema = options[part];
  if (part === 'params' && prefixes.some((prefix) => prefix.schema)) return undefined;
  if (!schema) return part === 'params' ? paramNamesOf(path) : undefined;
  if (!('~standard' in schema)) return ['type', 'mediaType', 'value'];
  const output = standardJsonSchema(schema, 'output');
  const properties = read(output, 'properties');
  if (!isRecord(properties) || read(output, 'additionalProperties') !== false) return undefined;
  return [...Object.keys(properties), ...(part === 'params' ? prefixes.flatMap(({ names }) => names) : [])];
}

/** A pattern that needs a key which is never there would silently make every request a 404. */
function checkKeys(route: Route, when: Readonly<Record<string, unknown>>, where: string): void {
  const refuse = (name: string, known: readonly string[]): never => {
    const others = known.length > 0 ? `only ${known.join(', ')}` : 'nothing there';
    throw setupError(where, `"${nameOfRoute(route)}" has "${name}" in its \`when\`, but ${others} can be matched.`);
  };
  const names = [...PARTS, ...route.providers.map(([name]) => name)];
  for (const name of Object.keys(when)) if (!names.includes(name)) refuse(name, names);
  for (const part of PARTS) {
    const pattern = when[part];
    const known = isShape(pattern) && keysOf(route, part);
    if (!known) continue;
    for (const [key, inner] of Object.entries(pattern)) {
      const isKnown = known.includes(key) || (part === 'headers' && known.includes(key.toLowerCase()));
      if (!isKnown && !(isRecord(inner) && allowsAbsence(inner))) refuse(`${part}.${key}`, known);
    }
  }
}

const allowsAbsence = (pattern: object): boolean => matcherOf({ key: pattern })({});

function fromFunction(route: Route, test: (context: object) => unknown): CompiledGuard['matches'] {
  return (context) => {
    const answer = test(context);
    if (!isThenable(answer)) return Boolean(answer);
    answer.then(undefined, () => {});
    // A promise is truthy, so the guard would let every request in.
    throw new TypeError(
      `The \`when\` of "${nameOfRoute(route)}" returned a promise. Do asynchronous work in a provider.`,
    );
  };
}

export function compileGuard(route: Route, where: string): CompiledGuard | undefined {
  const when: unknown = route.options.when;
  if (when === undefined) return undefined;
  if (!isShape(when)) {
    const matches = typeof when === 'function' ? fromFunction(route, when as () => unknown) : matcherOf(when);
    return { matches, reads: () => true, hasCapitals: false };
  }
  checkKeys(route, when, where);
  return { matches: matcherOf(when), reads: (part) => part in when, hasCapitals: hasCapitals(when.headers) };
}

/** One of `P`'s matchers hides the names inside it, so it is assumed to have them. */
const hasCapitals = (pattern: unknown): boolean =>
  isShape(pattern) ? Object.keys(pattern).some((name) => name !== name.toLowerCase()) : pattern !== undefined;
