import { AN_ERROR_CLASS, type DefinedErrorClass } from '../errors/define.js';
import { A_FUNCTION, checkOptions, checkValue, listOf } from '../support/checks.js';
import { read } from '../support/read.js';
import type { Complaints, Demand } from './check-types.js';
import type { Empty, ErrorsOf, Provider, RouteRequest } from './types.js';

/**
 * Declares the errors that a provider can fail with, so that OpenAPI lists them for every route that uses it. Any
 * function is a provider without this. To refuse a request, return an `Err`: `false` is only a value.
 *
 * @example
 * const signedIn = provider({ errors: [SignInRequired] }, (request) => findUser(request.headers.authorization));
 */
export function provider<
  const Options extends { readonly errors: readonly DefinedErrorClass[] },
  Returned,
  Needs = object,
  Native = unknown,
>(
  options: Options,
  fn: ((request: RouteRequest<Native>, provided: Needs) => Returned) &
    Demand<Complaints<Returned, Empty, ErrorsOf<Options>>>,
): (request: RouteRequest<Native>, provided: Needs) => Returned {
  checkOptions('provider', options, { errors: listOf(AN_ERROR_CLASS) });
  checkValue('provider', 'the second argument', fn, A_FUNCTION);
  return Object.assign((request: RouteRequest<Native>, provided: Needs): Returned => fn(request, provided), {
    errors: options.errors,
  });
}

export const errorsOfProvider = (fn: Provider): readonly DefinedErrorClass[] =>
  (read(fn, 'errors') as DefinedErrorClass[] | undefined) ?? [];
