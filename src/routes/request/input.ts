import type { IssueList } from '../../errors/issues.js';
import { type InputPart, joinIssues, listIssues } from '../../errors/issues.js';
import type { Schema, SchemaResult } from '../../errors/schema.js';
import { fromSchemaIssues } from '../../errors/validate.js';
import { ValidationFailed } from '../../errors/validation-failed.js';
import { isObject, isRecord, isThenable } from '../../support/read.js';
import type { Route } from '../route.js';
import { type Steps, settled } from '../steps.js';
import type { ReceivedBody } from './body.js';
import { validateWithBrackets } from './brackets.js';
import type { Fields } from './fields.js';
import { limitsOf } from './limits.js';
import { retryAsLists } from './lists.js';
import { FORM_TYPE, MULTIPART_TYPE } from './media-type.js';

/** Why a route's input was refused, and which parts of it. */
export interface Refused {
  readonly error: unknown;
  readonly parts: readonly string[];
}

const lowerCase = (name: string | symbol): string | symbol => (typeof name === 'string' ? name.toLowerCase() : name);

const ANY_CASE: ProxyHandler<object> = {
  get: (headers, name) => Reflect.get(headers, name in headers ? name : lowerCase(name)),
  has: (headers, name) => name in headers || lowerCase(name) in headers,
};

/**
 * Node gives header names in lower case, but a schema or a guard may spell them as `X-Api-Key`. Only the prototype is a
 * proxy, because the handler may get this object, and `structuredClone` refuses a proxy.
 */
export const inAnyCase = (headers: unknown): unknown =>
  isObject(headers) ? Object.setPrototypeOf({ ...headers }, new Proxy(headers, ANY_CASE)) : headers;

const isPlain = (value: unknown): value is Fields =>
  isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));

function hideUntilRead(params: Fields, name: string): void {
  const value = params[name];
  const get = (): unknown => {
    Object.defineProperty(params, name, { value, enumerable: true, writable: true });
    return value;
  };
  Object.defineProperty(params, name, { get, enumerable: false });
}

/** Validates the parts of one request for one route, and collects the issues of all of them. */
export class Validation {
  private readonly issues: IssueList[] = [];
  private readonly parts: InputPart[] = [];
  private unreadable: { readonly error: unknown } | undefined;

  constructor(private readonly route: Route) {}

  get refused(): Refused | undefined {
    if (this.parts.length === 0) return undefined;
    const error = this.unreadable ? this.unreadable.error : new ValidationFailed(listIssues(joinIssues(this.issues)));
    return { error, parts: this.parts };
  }

  /** Records a part that could not be read at all. Its error is reported in place of any issues. */
  refuse(part: InputPart, error: unknown): void {
    this.parts.push(part);
    this.unreadable ??= { error };
  }

  *value(part: InputPart, schema: Schema, input: unknown): Steps<unknown> {
    const result = schema['~standard'].validate(input);
    return this.take(part, input, isThenable(result) ? yield* settled(result) : result);
  }

  *fields(part: InputPart, schema: Schema, fields: Fields): Steps<unknown> {
    const [input, result] = yield* validateWithBrackets(schema, fields, limitsOf(this.route.options));
    return this.take(part, input, result.issues ? yield* retryAsLists(schema, input, result.issues) : result);
  }

  *body({ value, schema, type }: ReceivedBody): Steps<unknown> {
    if (!schema) return value;
    const isForm = (type === FORM_TYPE || type === MULTIPART_TYPE) && isRecord(value) && !ArrayBuffer.isView(value);
    return yield* isForm ? this.fields('body', schema, value) : this.value('body', schema, value);
  }

  /** Each group's schema sees the path up to that group. The parameters of the groups survive the route's own schema. */
  *params(all: Readonly<Record<string, string>>): Steps<unknown> {
    const { prefixes, options } = this.route;
    const seen: Fields = {};
    let inherited: Fields = {};
    for (const { names, schema } of prefixes) {
      const outer = Object.keys(seen);
      for (const name of names) seen[name] = inherited[name] = all[name];
      if (schema) inherited = { ...inherited, ...((yield* this.someParams(schema, seen, inherited, outer)) as Fields) };
    }
    if (!options.params) return { ...all, ...inherited };
    const own = yield* this.someParams(options.params, all, inherited, Object.keys(seen));
    return Object.keys(inherited).length > 0 && isPlain(own) ? { ...inherited, ...own } : own;
  }

  private *someParams(schema: Schema, raw: Fields, inherited: Fields, outer: readonly string[]): Steps<unknown> {
    const params = { ...raw };
    // A schema that keeps unknown keys would put the text back in place of the value that a group has made of it.
    for (const name of outer) if (inherited[name] !== raw[name]) hideUntilRead(params, name);
    const result = yield* settled(schema['~standard'].validate(params));
    if (!result.issues || outer.length === 0) return this.take('params', params, result);
    // A strict schema refuses the outer parameters as unknown. Now it finds them only if it asks for them by name.
    const hidden = { ...raw };
    for (const name of outer) Object.defineProperty(hidden, name, { enumerable: false });
    return yield* this.value('params', schema, hidden);
  }

  private take(part: InputPart, input: unknown, result: SchemaResult<unknown>): unknown {
    if (!result.issues) return result.value;
    this.parts.push(part);
    this.issues.push(fromSchemaIssues(result.issues, input, part));
    return undefined;
  }
}
