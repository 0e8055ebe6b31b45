import { RouteNotFound } from '../errors/built-in.js';
import { type InputPart, listIssues, type RawIssue } from '../errors/issues.js';
import type { Schema, SchemaResult } from '../errors/schema.js';
import { fromSchemaIssue, ValidationFailed } from '../errors/validate.js';
import { unwrap } from '../result/run.js';
import { isThenable } from '../support/read.js';
import { Body, type BodySource, largestLimit } from './body.js';
import { retryAsLists } from './lists.js';
import { FORM_TYPE, parseFields } from './parse-body.js';
import type { Route } from './route.js';
import type { Endpoint, Variant } from './table.js';
import type { Provider, RouteRequest } from './types.js';

/** A request as a host hands it over. */
export interface Incoming {
  readonly method: string;
  readonly url: string;
  readonly headers: RouteRequest['headers'];
  readonly native: unknown;
  /** A path parameter, decoded, by its name and place in the endpoint's path. */
  param(name: string, at: number): string;
  body(): BodySource;
}

type Context = Record<string, unknown>;
type Task = () => unknown;

export interface Chosen {
  readonly route: Route;
  readonly context: Context;
}

/** Why a route's input was refused, and which parts of it. */
interface Refused {
  readonly error: unknown;
  readonly parts: readonly string[];
}

function queryOf(url: string): Context {
  const start = url.indexOf('?');
  return start < 0 ? {} : parseFields(url.slice(start + 1));
}

// A class: V8 may take to allocating a literal in its old space, and this one would then keep each request alive.
class NeutralRequest implements RouteRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: RouteRequest['headers'];
  readonly native: unknown;

  constructor(
    { method, url, headers, native }: Incoming,
    readonly params: RouteRequest['params'],
    readonly defer: RouteRequest['defer'],
  ) {
    this.method = method;
    this.url = url;
    this.headers = headers;
    this.native = native;
  }
}

const PARTS = ['params', 'query', 'headers'] as const;

/** One request's way through an endpoint: providers, validation and guards, and the work left for afterwards. */
export class Call {
  private readonly background: Task[] = [];
  private readonly cleanUps: Task[] = [];
  private body: Body | undefined;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly incoming: Incoming,
    /** What each provider has given, so that it runs once a request. */
    private provided?: Map<Provider, unknown>,
  ) {}

  get hasWorkLeft(): boolean {
    return this.background.length + this.cleanUps.length > 0;
  }

  /** The first route whose guard matches, with its context. It throws whatever the request fails with. */
  async choose(): Promise<Chosen> {
    let undecided: Refused | undefined;
    for (const variant of this.endpoint.variants) {
      const { route, guard } = variant;
      const request = this.requestFor(variant);
      const context: Context = {};
      for (const [name, provider] of route.providers) {
        this.provided ??= new Map();
        if (!this.provided.has(provider)) {
          const returned = provider(request, { ...context });
          this.provided.set(provider, unwrap(isThenable(returned) ? await returned : returned));
        }
        context[name] = this.provided.get(provider);
      }

      const refused = await this.validate(route, request, context);
      // A guard cannot be tried on a part that is not valid, and a later route may accept that part.
      if (guard && refused?.parts.some((part) => part in (route.options.when as object))) undecided ??= refused;
      else if (!guard || guard(context)) {
        if (refused) throw refused.error;
        context.request = request;
        const after = (work: Task): void => void this.background.push(work);
        context.after = after;
        return { route, context };
      }
    }
    throw undecided ? undecided.error : new RouteNotFound();
  }

  /** Runs the `after` work, if the response was a success, and then the clean-ups. One failure stops no other task. */
  async finish(succeeded: boolean, report: (error: unknown) => void): Promise<void> {
    const run = async (task: Task): Promise<void> => {
      try {
        unwrap(await task());
      } catch (error) {
        report(error);
      }
    };
    if (succeeded) for (const task of this.background) await run(task);
    while (this.cleanUps.length > 0) await run(this.cleanUps.pop() as Task);
  }

  private requestFor({ paramNames }: Variant): RouteRequest {
    const { incoming, endpoint } = this;
    const params: Record<string, string> = {};
    for (let at = 0; at < paramNames.length; at++)
      params[paramNames[at] as string] = incoming.param(endpoint.paramNames[at] as string, at);
    return new NeutralRequest(incoming, params, (cleanUp) => void this.cleanUps.push(cleanUp));
  }

  /** Puts each part of the input in the context, and gathers the issues of all of them. */
  private async validate({ options }: Route, request: RouteRequest, context: Context): Promise<Refused | undefined> {
    const issues: RawIssue[] = [];
    const parts: InputPart[] = [];
    const take = (part: InputPart, input: unknown, result: SchemaResult<unknown>): unknown => {
      if (!result.issues) return result.value;
      parts.push(part);
      for (const issue of result.issues) issues.push(fromSchemaIssue(issue, input, part));
      return undefined;
    };
    const check = (part: InputPart, schema: Schema | undefined, input: unknown, areFields: boolean): unknown => {
      if (!schema) return input;
      const settle = (result: SchemaResult<unknown>): unknown =>
        result.issues && areFields
          ? retryAsLists(schema, input as object, result.issues).then((retried) => take(part, input, retried))
          : take(part, input, result);
      const result = schema['~standard'].validate(input);
      return isThenable(result) ? (result as Promise<SchemaResult<unknown>>).then(settle) : settle(result);
    };

    for (const part of PARTS) {
      const checked = check(
        part,
        options[part],
        part === 'query' ? queryOf(request.url) : request[part],
        part === 'query',
      );
      context[part] = isThenable(checked) ? await checked : checked;
    }
    context.body = undefined;
    if (options.body) {
      this.body ??= new Body(
        request.headers,
        this.incoming.body(),
        largestLimit(this.endpoint.variants.map(({ route }) => route.options.bodyLimit)),
      );
      try {
        const { value, schema, type } = await this.body.receive(options.body, options.bodyLimit);
        const checked = await check('body', schema, value, type === FORM_TYPE);
        context.body = type === undefined ? checked : { type, value: checked };
      } catch (error) {
        return { error, parts: [...parts, 'body'] };
      }
    }
    return parts.length === 0 ? undefined : { error: new ValidationFailed(listIssues(issues)), parts };
  }
}
