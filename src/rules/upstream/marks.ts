import { P } from 'ts-pattern';
import { isObject, read } from '../../errors/read.js';
import { FUNCTION, like, oneOf, unless } from '../known.js';
import { type Client, client, usualCall } from './client.js';

// The marks of an HTTP client's error whatever its brand, so that an SDK we never saw cannot set our status.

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

const hasNoStatus = (error: object): boolean => usualCall(error).status === undefined;

/** These say so only if there is a status beside them. */
const withStatus: readonly Client[] = [
  client({ response: {} }),
  client({ headers: RESPONSE_HEADERS }),
  client({ responseHeaders: P.nonNullable }),
  client({ responseBody: P.any }),
  client({ request: REQUEST }),
  client({ config: REQUEST }),
  client({ options: REQUEST }),
  client({ url: like(/^https?:\/\//) }),
  client({ statusText: P.string }),
  client({ requestID: P.any }),
  client({ request_id: P.string }),
  client({ moreInfo: P.any }), // Twilio
  // Another server's problem document, thrown as it was parsed.
  unless((error) => error instanceof Error, client({ instance: P.string, type: P.string, title: P.string })),
];

/** Nest's own exceptions keep their body in `response`. */
const isNest = (error: object): boolean => 'getResponse' in error && 'getStatus' in error;

export const marks: readonly Client[] = [
  ...[
    client({ response: RESPONSE }),
    client({ rawResponse: RESPONSE }),
    client({ httpResponse: RESPONSE }),
    client({ res: { statusCode: P.number, complete: P.boolean } }),
    client({ meta: { statusCode: P.number, headers: {} } }),
    client({ request: { url: P.string, clone: FUNCTION } }),
    ...withStatus.map((entry) => unless(hasNoStatus, entry)),
  ].map((entry) => unless(isNest, entry)),
  // The network. A server accepts connections, so one that failed to open was to another service.
  client({ syscall: oneOf('connect', 'getaddrinfo'), code: P.string }),
  client({ errors: P.when((errors: unknown) => read(read(errors, 0), 'syscall') === 'connect'), code: P.string }),
  // A reply that is no HTTP. Our own server's parser errors arrive already wrapped.
  client({ rawPacket: P.nonNullable, code: like(/^HPE_/) }),
  // A reset by our own client never gets this far: the adapters know which socket is theirs.
  client({ code: 'ECONNRESET' }),
  client({ code: 'ETIMEDOUT', syscall: oneOf('read', 'write') }),
  client({
    code: oneOf(
      'CERT_HAS_EXPIRED',
      'DEPTH_ZERO_SELF_SIGNED_CERT',
      'SELF_SIGNED_CERT_IN_CHAIN',
      'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
      'ERR_TLS_CERT_ALTNAME_INVALID',
    ),
  }),
];
