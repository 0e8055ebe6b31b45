import type { ServerResponse } from 'node:http';
import { StreamableFile } from '@nestjs/common';
import { catchError, concatMap, isObservable, map, of, throwError } from 'rxjs';
import { internalsOf } from '../../src/handler.js';
import { checkSuccess, type Outcome, outcomeOf, requiredOutcomeOf } from '../../src/result/outcome.js';
import { isThenable, read } from '../../src/support/read.js';
import { exchangeOf } from '../node/exchange.js';
import { type Call, hasDefaultErrorHandler } from './internals.js';
import { handlerOf } from './results.js';

function successOf(outcome: Outcome): unknown {
  if (outcome.failed) throw outcome.error;
  return checkSuccess(outcome.value);
}

const isNeverthrow = (value: unknown): boolean => typeof read(value, '_unsafeUnwrap') === 'function';

/**
 * What the app's interceptors get: the value of a Result from neverthrow, or from a method with our decorator. Any
 * other value may be one that an interceptor is waiting to unwrap.
 */
export function beforeInterceptors(returned: unknown, call?: Call): unknown {
  if (isObservable(returned)) return returned.pipe(map((value) => beforeInterceptors(value, call)));
  const errors = handlerOf(call?.method);
  const outcome = errors || isNeverthrow(returned) ? requiredOutcomeOf(returned) : undefined;
  // Any other handler may be there only for the compiler, as when the app's is made by `forRootAsync`.
  if (outcome?.failed && errors && internalsOf(errors, 'resultHandler').isDerived)
    exchangeOf((read(call?.response, 'raw') ?? call?.response) as ServerResponse)?.failures.assign(
      outcome.error,
      errors,
    );
  return outcome ? beforeInterceptors(successOf(outcome)) : returned;
}

/** What Nest gets to send. A Result or an Error that is still there would be a 200 that shows its fields. */
export function afterInterceptors(returned: unknown): unknown {
  if (isObservable(returned)) {
    const settle = (value: unknown): PromiseLike<unknown> | unknown[] =>
      isThenable(value) ? Promise.resolve(value).then(afterInterceptors) : [afterInterceptors(value)];
    return returned.pipe(concatMap(settle));
  }
  const outcome = outcomeOf(returned);
  if (outcome) return afterInterceptors(successOf(outcome));
  // On Express, Nest answers a file that cannot be read with a 400. A handler that the app has set on the file stays.
  if (returned instanceof StreamableFile && hasDefaultErrorHandler(returned))
    returned.setErrorHandler((error, response) => exchangeOf(response as unknown as ServerResponse)?.fail(error));
  return returned;
}

/** Once an event stream has begun, Nest keeps its error from the filters. The last event then holds the problem. */
export function endWithProblem(events: unknown, response: object): unknown {
  if (!isObservable(events)) return events;
  const res = response as ServerResponse;
  return events.pipe(
    catchError((error: unknown) => {
      const exchange = res.headersSent ? exchangeOf(res) : undefined;
      return exchange
        ? of({ type: 'error', data: exchange.log(error, { interrupts: true }).body })
        : throwError(() => error);
    }),
  );
}
