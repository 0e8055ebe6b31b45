import type { ClassifierSettings } from './classify/classifier.js';
import { isLogger, isNestLogger, type Logger, type NestLogger } from './errors/logger.js';
import { A_LEVEL, isCode, isErrorStatus, type Level } from './errors/meaning.js';
import { AppCode } from './libraries/guesses/origin.js';
import type { Hook } from './log/hooks.js';
import type { StormLimits } from './log/limits.js';
import { fromNestLogger } from './log/nest-logger.js';
import type { LogSettings } from './log/reporter.js';
import { behindWinstonModule, isUsableWinston } from './log/winston.js';
import type { Rule } from './match/rule.js';
import { checkReachable } from './match/shadowing.js';
import type { BodySettings } from './problem/body.js';
import {
  A_BOOLEAN,
  A_FUNCTION,
  AN_OBJECT,
  type Check,
  checkOptions,
  checkValue,
  either,
  listOf,
  setupError,
} from './support/checks.js';
import { read } from './support/read.js';
import { createRedactor } from './text/redactor.js';

/** Every option of `createErrorHandler` may be left out. */
export interface ErrorHandlerOptions<Rules extends readonly Rule[] = readonly Rule[]> {
  /** Your rules. They are tried in order, before the built-in ones. */
  readonly rules?: Rules | undefined;
  /**
   * Where the log lines go: pino, winston, Nest's `Logger`, or an object that is called like pino. Default: the request's own logger
   * (pino-http, or Fastify with logging on), or else pino on stdout.
   */
  readonly logger?: Logger | NestLogger | undefined;
  /**
   * What comes before the code in a problem's `type`. Default: `urn:problem-type:`.
   * @example 'https://api.example.com/errors#'
   */
  readonly typeBase?: string | undefined;
  /**
   * Keeps an existing API's body shape. What it returns is sent as `application/json`.
   * @example (problem, { request }) => ({ error: problem.code, message: problem.detail, path: request?.path })
   */
  readonly format?: BodySettings['format'];
  /**
   * Adds members to every problem, which stays `application/problem+json`. It cannot replace a standard member or the
   * error's own data. It runs before `localize` and `format`.
   * @example () => ({ service: 'orders' })
   */
  readonly extend?: BodySettings['extend'];
  /**
   * Translates the problem's text. It runs before `format`, and does not change the code or the log line. Return nothing
   * to leave the problem as it is.
   * @example (problem, { request }) => request?.headers['accept-language'] === 'de' ? { language: 'de', title: GERMAN[problem.code] } : undefined
   */
  readonly localize?: BodySettings['localize'];
  /**
   * Answers a browser with a small page in place of JSON. A function returns your own page, a redirect, or nothing for
   * the usual problem. Default: false.
   * @example (problem) => problem.status === 401 ? { redirect: '/login' } : undefined
   */
  readonly html?: BodySettings['html'] | undefined;
  /**
   * With `true`, an event stream that fails after it began ends with an `error` event that holds the problem. A function
   * returns the last chunk for any format, or nothing to cut the connection. Default: false, and the connection is cut.
   * @example (problem, { contentType }) => contentType.includes('ndjson') ? `${JSON.stringify({ error: problem })}\n` : undefined
   */
  readonly streamErrors?: BodySettings['streamErrors'] | undefined;
  /** The status of `validation_failed`. Default: 422. */
  readonly validationStatus?: number | undefined;
  /** Whether to use the `status` or `statusCode` field of an error that no rule recognises. Default: true. */
  readonly trustStatus?: boolean | undefined;
  /**
   * Packages under `node_modules` that are your own code, so that their errors are logged with all their fields. The
   * package that calls `createErrorHandler`, and its npm scope, count without being listed.
   * @example ['@shop/*', 'shop-billing']
   */
  readonly appPackages?: readonly string[] | undefined;
  /**
   * Log levels by code, status or class of status. The most specific one wins, and it overrides a definition or a rule.
   * @example { insufficient_stock: 'error', 404: 'debug', '4xx': 'info' }
   */
  readonly levels?: Readonly<Record<string | number, Level>> | undefined;
  /** Further key names whose values stay out of the log, in any case and with any separators. */
  readonly redact?: readonly string[] | undefined;
  /** With `false`, every field of an error and every value in its message is logged. Secrets are still redacted. Default: true. */
  readonly withhold?: boolean | undefined;
  /**
   * Fields for the log's `context`, from the framework's own request (Koa's `ctx`). Annotate the parameter.
   * @example (req: Request) => ({ tenant: req.hostname })
   */
  // biome-ignore lint/suspicious/noExplicitAny: the core knows no framework, and users must need no cast
  readonly context?: ((nativeRequest: any) => object | undefined) | undefined;
  /** Called for every failure. Use it for metrics, tracing and error trackers. If it throws or rejects, that is only logged. */
  readonly onError?: Hook | readonly Hook[] | undefined;
  /** The header that holds the request's id. Default: `x-request-id`. */
  readonly requestIdHeader?: string | undefined;
  /** How many lines a minute keep their stacks, for each fingerprint. Default: 10. */
  readonly stacksPerMinute?: number | undefined;
  /** How many lines a minute are written for each fingerprint. One more says how many were left out. Default: all. */
  readonly linesPerMinute?: number | undefined;
  /** Adds the log's `err` to the body as `debug`. Default: false, whatever `NODE_ENV` is. */
  readonly debug?: boolean | undefined;
}

/** The options, checked and with their defaults. Each layer declares the settings that it needs. */
export interface Settings extends ClassifierSettings, BodySettings, LogSettings {
  readonly requestIdHeader: string;
  readonly debug: boolean;
  readonly app: AppCode;
}

const text = (form: RegExp, expected: string): Check => [
  (value) => typeof value === 'string' && form.test(value),
  expected,
];

const CHECKS: Readonly<Record<keyof ErrorHandlerOptions, Check>> = {
  rules: listOf([
    (value) => typeof read(value, 'matches') === 'function',
    'made by rule() (spread a list of rules: ...databaseRules)',
  ]),
  logger: [
    (value) => isLogger(value) || isNestLogger(value) || isUsableWinston(value),
    'a pino logger, a winston logger, a Nest logger, or an object with error, warn, info and debug methods',
  ],
  typeBase: text(
    /^(?:[a-z][a-z\d+.-]*:|\/)[!#-;=?-[\]_a-z~]*$/i,
    'the start of a URI, such as "https://api.example.com/errors#"',
  ),
  format: A_FUNCTION,
  extend: A_FUNCTION,
  localize: A_FUNCTION,
  html: either(A_BOOLEAN, A_FUNCTION),
  streamErrors: either(A_BOOLEAN, A_FUNCTION),
  validationStatus: [(value) => isErrorStatus(value) && value < 500, 'an integer from 400 to 499'],
  trustStatus: A_BOOLEAN,
  appPackages: listOf(text(/^@?[\w.-]+(?:\/[\w.-]*)?\*?(?<!\/)$/, "a package's name, which may end in *")),
  levels: AN_OBJECT,
  redact: listOf(text(/[\p{L}\p{N}]/u, "a key's name")),
  context: A_FUNCTION,
  onError: either(A_FUNCTION, listOf(A_FUNCTION)),
  requestIdHeader: text(/^[\w-]+$/, "a header's name"),
  stacksPerMinute: [(value) => typeof value === 'number' && value >= 0, 'a number from 0 to Infinity'],
  linesPerMinute: [(value) => typeof value === 'number' && value >= 1, 'a number from 1 to Infinity'],
  withhold: A_BOOLEAN,
  debug: A_BOOLEAN,
};

/** Throws, naming `where`, for an option that is wrong. */
export function checkHandlerOptions(where: string, options: ErrorHandlerOptions): void {
  checkOptions(where, options, CHECKS);
  checkReachable(where, options.rules ?? []);
  for (const [key, level] of Object.entries(options.levels ?? {})) {
    if (!isCode(key) && !/^[45](?:\d\d|xx)$/.test(key)) {
      throw setupError(where, `the key "${key}" in levels must be a code, a status from 400 to 599, "4xx" or "5xx".`);
    }
    checkValue(where, `levels["${key}"]`, level, A_LEVEL);
  }
}

/** The options of a derived handler. `rules`, `redact`, `appPackages` and `levels` add to the parent's, and any other option replaces it. */
export function derivedOptions(parent: ErrorHandlerOptions, own: ErrorHandlerOptions): ErrorHandlerOptions {
  return {
    ...parent,
    ...own,
    rules: [...(own.rules ?? []), ...(parent.rules ?? [])],
    redact: [...(parent.redact ?? []), ...(own.redact ?? [])],
    appPackages: [...(parent.appPackages ?? []), ...(own.appPackages ?? [])],
    levels: { ...parent.levels, ...own.levels },
  };
}

/** The parent's storm limits that a derived handler counts against: those that it does not set, if it has the same logger. */
export function sharedLimits(
  limits: StormLimits,
  parent: ErrorHandlerOptions,
  own: ErrorHandlerOptions,
): Partial<StormLimits> {
  // An option that is given as `undefined` does not inherit: it resets the parent's value to the default.
  const inherits = (name: keyof ErrorHandlerOptions): boolean =>
    !Object.hasOwn(own, name) || (own[name] ?? parent[name]) === undefined;
  if (!inherits('logger') && own.logger !== parent.logger) return {};
  return {
    mayLogStack: inherits('stacksPerMinute') ? limits.mayLogStack : undefined,
    mayLogLine: inherits('linesPerMinute') ? limits.mayLogLine : undefined,
  };
}

const toLogger = (given: Logger | NestLogger): Logger =>
  isNestLogger(given) ? fromNestLogger(given) : (behindWinstonModule(given) ?? given);

/** Fills in the defaults. The stack of `marker` shows who called `createErrorHandler`. */
export function toSettings(options: ErrorHandlerOptions, marker: Error): Settings {
  return {
    rules: options.rules ?? [],
    logger: options.logger && toLogger(options.logger),
    typeBase: options.typeBase ?? 'urn:problem-type:',
    format: options.format,
    extend: options.extend,
    localize: options.localize,
    html: options.html ?? false,
    streamErrors: options.streamErrors ?? false,
    validationStatus: options.validationStatus ?? 422,
    trustStatus: options.trustStatus ?? true,
    app: new AppCode(marker, options.appPackages ?? []),
    levels: new Map(Object.entries(options.levels ?? {})),
    redactor: createRedactor(options.redact ?? [], options.withhold),
    context: options.context,
    hooks: [options.onError ?? []].flat(),
    requestIdHeader: (options.requestIdHeader ?? 'x-request-id').toLowerCase(),
    stacksPerMinute: options.stacksPerMinute ?? 10,
    linesPerMinute: options.linesPerMinute ?? Number.POSITIVE_INFINITY,
    debug: options.debug ?? false,
  };
}
