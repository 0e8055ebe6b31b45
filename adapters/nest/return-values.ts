import type { ServerResponse } from 'node:http';
import { StreamableFile } from '@nestjs/common';
import { catchError, isObservable, map, of, throwError } from 'rxjs';
import { checkSuccess, unwrap } from '../../src/result/run.js';
import { exchangeOf } from '../node/exchange.js';

let defaultFileHandler: string | undefined;

/** On Express, Nest answers a file that cannot be read with a 400. A handler that the app has set on the file stays. */
function forwardFileErrors(file: StreamableFile): void {
  defaultFileHandler ??= String(new StreamableFile(new Uint8Array()).errorHandler);
  if (String(file.errorHandler) !== defaultFileHandler) return;
  file.setErrorHandler((error, response) => exchangeOf(response as unknown as ServerResponse)?.fail(error));
}

/** What Nest should get in place of a method's return value: the value of an `Ok`. An `Err` is thrown. */
export function toReturnValue(returned: unknown): unknown {
  const value = checkSuccess(unwrap(returned));
  if (value instanceof StreamableFile) forwardFileErrors(value);
  return isObservable(value) ? value.pipe(map(toReturnValue)) : value;
}

/** Once an event stream has begun, Nest keeps its error from the filters. The last event then holds the problem. */
export function endWithProblem(events: unknown, response: object): unknown {
  if (!isObservable(events)) return events;
  const res = response as ServerResponse;
  return events.pipe(
    catchError((error: unknown) => {
      const exchange = res.headersSent ? exchangeOf(res) : undefined;
      return exchange ? of({ type: 'error', data: exchange.log(error).body }) : throwError(() => error);
    }),
  );
}
