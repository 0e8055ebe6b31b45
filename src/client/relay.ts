import type { DefinedError, DefinedErrorClass } from '../errors/define.js';
import { definitionOf, RELAYED_RETRY_AFTER } from '../errors/define.js';
import type { ReceivedProblem } from '../errors/received-problem.js';
import type { CallParts } from './received.js';
import { ReceivedError } from './received.js';

/**
 * Makes an instance of the class. A subclass may have a constructor with other parameters, such as `(item: string)`. If it
 * does not keep the data and the cause, the instance is made without that constructor.
 */
function instantiate(errorClass: DefinedErrorClass, data: unknown, cause: unknown): DefinedError {
  const args = definitionOf(errorClass)?.data ? [data, { cause }] : [{ cause }];
  try {
    const error: DefinedError = Reflect.construct(errorClass, args);
    if (error.data === data && error.cause === cause) return error;
  } catch {
    // It did not expect these arguments.
  }
  let base: unknown = errorClass;
  while (definitionOf(Object.getPrototypeOf(base))) base = Object.getPrototypeOf(base);
  return Reflect.construct(base as DefinedErrorClass, args, errorClass);
}

/**
 * Rebuilds another service's error from our own definition. `data` has passed the definition's schema. The cause gives
 * the log line its `upstream`, and holds nothing else of the reply.
 */
export function relayedError(
  errorClass: DefinedErrorClass,
  data: unknown,
  problem: ReceivedProblem,
  call: CallParts,
): DefinedError {
  const { type, status, instance } = problem;
  const { code } = errorClass;
  const cause = new ReceivedError(code, undefined, 'This error was relayed from another service.', {
    ...call,
    problem: { type, status, instance, code },
  });
  return Object.defineProperty(instantiate(errorClass, data, cause), RELAYED_RETRY_AFTER, { value: cause.retryAfter });
}
