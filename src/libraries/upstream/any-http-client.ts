import { P } from 'ts-pattern';
import { isObject, read } from '../../support/read.js';
import { FUNCTION, like } from '../guards.js';
import type { Fields, Library } from '../library.js';
import { originOf } from '../origin.js';
import { usualCall } from './call.js';
import { client } from './client.js';

// The marks of an HTTP client's error whatever its brand, so that an unknown SDK cannot set our status.

const RESPONSE = P.when(
  (response: unknown) => typeof (read(response, 'status') ?? read(response, 'statusCode')) === 'number',
);
const REQUEST = P.when(
  (request: unknown) => isObject(request) && ['url', 'uri', 'method'].some((key) => read(request, key) !== undefined),
);

/** Headers that a server sends, and that an app has no reason to put on an error of its own. */
const SERVER_HEADER =
  /^(?:date|server|via|connection|content-(?:type|length)|transfer-encoding|set-cookie|(?:x-)?(?:\w+-)?request-?id)$/i;
const RESPONSE_HEADERS = P.when(
  (headers: unknown) =>
    isObject(headers) &&
    (typeof read(headers, 'get') === 'function' || Object.keys(headers).some((name) => SERVER_HEADER.test(name))),
);

const MARKS: readonly object[] = [
  { response: RESPONSE },
  { rawResponse: RESPONSE },
  { httpResponse: RESPONSE },
  { res: { statusCode: P.number, complete: P.boolean } },
  { meta: { statusCode: P.number, headers: {} } },
  { request: { url: P.string, clone: FUNCTION } },
];

/** These count only if the error also has a status. */
const MARKS_BESIDE_A_STATUS: readonly object[] = [
  { response: {} },

  { responseHeaders: P.nonNullable },
  { responseBody: P.any },
  { request: REQUEST },
  { config: REQUEST },
  { options: REQUEST },
  { url: like(/^https?:\/\//) },
  { statusText: P.string },
  { requestID: P.any },
  { request_id: P.string },
  { moreInfo: P.any }, // Twilio
];

/** Nest's own exceptions keep their body in `response`. */
const isNest = (error: object): boolean => 'getResponse' in error && 'getStatus' in error;
const hasNoStatus = (error: object): boolean => isNest(error) || usualCall(error).status === undefined;

/** The app's error has headers for its own client if it says `expose: true`, or if none of them is a server's. */
function hasOwnHeaders({ expose, headers }: Fields): boolean {
  const names =
    headers instanceof Headers || headers instanceof Map ? [...headers.keys()] : Object.keys(headers as object);
  if (expose === true) return !names.includes('date');
  return names.length > 0 && names.every((name) => /^(?:retry-after|www-authenticate|allow)$/i.test(name));
}

export const anyHttpClient: readonly Library[] = [
  client(
    { headers: RESPONSE_HEADERS },
    { except: (error) => hasNoStatus(error) || (hasOwnHeaders(error) && originOf(error) === 'app') },
  ),
  ...MARKS.map((mark) => client(mark, { except: isNest })),
  ...MARKS_BESIDE_A_STATUS.map((mark) => client(mark, { except: hasNoStatus })),
  // Another server's problem document, thrown as it was parsed.
  client(
    { instance: P.string, type: P.string, title: P.string },
    { except: (error) => error instanceof Error || hasNoStatus(error) },
  ),
];
