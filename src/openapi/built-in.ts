import { MalformedBody, MalformedUrl, MethodNotAllowed, RouteNotFound } from '../errors/built-in.js';
import { type Meaning, titleOf } from '../errors/meaning.js';
import { type ErrorHandler, internalsOf } from '../handler.js';
import { TOKEN_EXPIRED, TOKEN_INVALID } from '../libraries/auth/jwt.js';
import { ALREADY_EXISTS, BUSY, RECORD_NOT_FOUND, REFERENCE_CONFLICT } from '../libraries/database/meanings.js';
import { UPSTREAM_FAILED, UPSTREAM_TIMED_OUT } from '../libraries/upstream/meanings.js';
import { type DocumentedProblem, Problems } from './problems.js';

/** The problems with a `type` of their own that a handler can give without the app defining them. */
export function builtInProblems(errors: ErrorHandler): DocumentedProblem[] {
  const { settings } = internalsOf(errors, 'cataloguePage');
  const problems = new Problems('cataloguePage', settings, undefined);
  const has = (name: string): boolean => settings.rules.some((rule) => rule.enables === name);
  const meanings: Meaning[] = [
    UPSTREAM_FAILED,
    UPSTREAM_TIMED_OUT,
    ...(has('database') ? [ALREADY_EXISTS, REFERENCE_CONFLICT, RECORD_NOT_FOUND, BUSY] : []),
    ...(has('jwt') ? [TOKEN_EXPIRED, TOKEN_INVALID] : []),
  ];
  return [
    ...[MalformedBody, MalformedUrl, RouteNotFound, MethodNotAllowed].map((errorClass) => problems.of(errorClass)),
    problems.validation(),
    ...meanings.map(({ status, code = '', detail }) => ({
      status,
      code,
      type: settings.typeBase + code,
      title: titleOf(code),
      description: detail,
      members: [],
      headers: [],
    })),
  ];
}
