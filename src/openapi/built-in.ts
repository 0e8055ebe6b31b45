import type { DefinedErrorClass } from '../errors/define.js';
import {
  AlreadyExists,
  DatabaseBusy,
  InvalidValue,
  RecordConflict,
  RecordNotFound,
  ReferenceConflict,
  TokenExpired,
  TokenInvalid,
  UpstreamFailed,
  UpstreamTimeout,
  UpstreamUnavailable,
} from '../errors/library-codes.js';
import { type ErrorHandler, internalsOf } from '../handler.js';
import type { BuiltInRule } from '../libraries/library.js';
import { type DocumentedProblem, Problems, plain } from './problems.js';

/** The codes that a library's error can get, by the built-in rule that gives them. */
const LIBRARY_CODES: Partial<Record<BuiltInRule, readonly DefinedErrorClass[]>> = {
  upstream: [UpstreamFailed, UpstreamUnavailable, UpstreamTimeout],
  database: [AlreadyExists, ReferenceConflict, RecordConflict, RecordNotFound, DatabaseBusy],
  'database-input': [InvalidValue],
  jwt: [TokenExpired, TokenInvalid],
};

/** The statuses that the adapters and parsers send without a code of their own, and the usual ones from `httpError`. */
const STATUSES: Readonly<Record<number, string>> = {
  400: 'The request is not valid. `detail` may say why.',
  401: 'The request has no valid credentials.',
  403: 'The request is not allowed.',
  404: 'The resource does not exist.',
  408: 'The request took too long to arrive.',
  409: 'The request conflicts with the current state of the resource.',
  413: 'The request body is too large, is nested too deeply, or has too many keys or list items.',
  414: 'A parameter in the path is too long.',
  415: "The route does not take the request body's media type, charset or content encoding.",
  417: 'The `Expect` header is not supported.',
  426: 'This path takes WebSocket connections.',
  429: 'There were too many requests. Wait before you try again.',
  431: "The request's headers are too large.",
  500: 'The server failed. The body does not say why, so quote its `instance` when you ask for help.',
  503: 'The server cannot take requests now, for example because it is shutting down. Try again later.',
};

/** The problems that a handler can send although the app does not define them. */
export function builtInProblems(errors: ErrorHandler): DocumentedProblem[] {
  const { settings } = internalsOf(errors, 'cataloguePage');
  const isOn = (name: string): boolean => name === 'upstream' || settings.rules.some((rule) => rule.enables === name);
  const problems = new Problems('cataloguePage', settings, undefined);
  const fromLibraries = Object.entries(LIBRARY_CODES).flatMap(([rule, classes]) => (isOn(rule) ? classes : []));
  return [
    ...problems
      .builtIn()
      .map((problem) => ({ ...problem, description: problem.description ?? STATUSES[problem.status] })),
    ...fromLibraries.map((errorClass) => problems.of(errorClass)),
    ...Object.entries(STATUSES).map(([status, description]) => ({ ...plain(Number(status)), description })),
  ];
}
