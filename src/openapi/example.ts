import { attempt } from '../errors/fault.js';
import type { Problem } from '../errors/problem.js';
import type { Settings } from '../options.js';
import { isRecord } from '../support/read.js';
import { type JsonSchema, type Member, membersOf } from './json-schema.js';
import type { DocumentedProblem } from './problems.js';

const INSTANCE = 'urn:uuid:6f1c2a9e-4b7d-4c1a-9e53-0d8f7b2c5a41';

const FORMATS: Readonly<Record<string, string>> = { 'date-time': '2030-01-01T12:00:00.000Z', date: '2030-01-01' };

const firstOf = (list: unknown): unknown => (Array.isArray(list) ? list[0] : undefined);

function exampleOf(name: string, schema: JsonSchema): unknown {
  const given = [firstOf(schema.examples), schema.const, schema.default, firstOf(schema.enum)].find(
    (value) => value !== undefined,
  );
  if (given !== undefined) return given;
  const choice = firstOf(schema.anyOf ?? schema.oneOf);
  if (isRecord(choice)) return exampleOf(name, choice);
  switch (firstOf([schema.type].flat())) {
    case 'object':
      return exampleData(membersOf(schema));
    case 'array':
      return isRecord(schema.items) ? [exampleOf(name, schema.items)] : [];
    case 'integer':
    case 'number':
      return Math.min(Math.max(1, Number(schema.minimum ?? 1)), Number(schema.maximum ?? Infinity));
    case 'boolean':
      return true;
    case 'null':
      return null;
    default:
      return FORMATS[String(schema.format)] ?? `<${name}>`;
  }
}

const exampleData = (members: readonly Member[]): Record<string, unknown> =>
  Object.fromEntries(
    members
      .filter(({ required, schema }) => required || schema.examples)
      .map(({ name, schema }) => [name, exampleOf(name, schema)]),
  );

/** A `shape` has no members at run time, so each one that `detail` reads is added to the data as a placeholder. */
function exampleDetail({ detail, members }: DocumentedProblem, data: Record<string, unknown>): string | undefined {
  if (typeof detail !== 'function') return detail;
  const get = (_: object, name: string | symbol): unknown => {
    if (members.length === 0 && typeof name === 'string') data[name] ??= `<${name}>`;
    return Reflect.get(data, name);
  };
  const text = attempt('detail', [], () => detail(new Proxy(data, { get })));
  return typeof text === 'string' && !/\b(?:NaN|undefined)\b/.test(text) ? text : undefined;
}

/** A body such as the server would send for this problem, as indented JSON. */
export function exampleBody(documented: DocumentedProblem, { format }: Settings): string {
  const { type, title, status, code, members } = documented;
  const data = exampleData(members);
  const detail = exampleDetail(documented, data);
  const problem = { type, title, status, ...(detail && { detail }), instance: INSTANCE, code, ...data } as Problem;
  const toJson = (body: unknown): string => JSON.stringify(body, undefined, 2);
  const source = { error: new Error(detail ?? title), request: undefined };
  // The server also falls back to the problem if `format` fails.
  return (format && attempt('format', [], () => toJson(format({ ...problem }, source)))) ?? toJson(problem);
}
