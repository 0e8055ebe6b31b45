// Clients that can call any service. Those for one service are in sdks.ts.

import { P } from 'ts-pattern';
import { isError, read, readText } from '../../support/read.js';
import { ERROR_STATUS, FUNCTION, like, listLike, oneOf } from '../guards.js';
import { isFromWreck } from '../http/errors.js';
import type { Fields, Library, UpstreamCall } from '../library.js';
import { usualCall } from './call.js';
import { client, clientTable, unanswered } from './client.js';
import { UPSTREAM_DOWN, UPSTREAM_REFUSED } from './meanings.js';
import { ownClient } from './own-client.js';

function axiosCall(error: Fields): UpstreamCall {
  const [base, url = ''] = [readText(error.config, 'baseURL'), readText(error.config, 'url')];
  const absolute = !base || /^[a-z]+:\/\//i.test(url);
  return { ...usualCall(error), url: absolute ? url : `${base.replace(/\/$/, '')}/${url.replace(/^\//, '')}` };
}

export const httpClients: readonly Library[] = [
  ...ownClient,
  // Another server's problem document, thrown as it was parsed
  client({ instance: P.string, type: P.string, title: P.string, status: ERROR_STATUS }, { except: isError }),
  client({ isAxiosError: true, response: P.nonNullable }, { call: axiosCall }),
  unanswered({ isAxiosError: true }, { call: axiosCall }),
  // got
  client({ options: { throwHttpErrors: P.boolean }, code: P.string, response: P.nonNullable }),
  unanswered({ options: { throwHttpErrors: P.boolean }, code: P.string }),
  // ky's time-out, then superagent's
  unanswered({ request: { url: P.string, clone: FUNCTION }, name: 'TimeoutError' }),
  unanswered({ code: 'ECONNABORTED', timeout: P.number }),
  // fetch and undici, and so ky and most recent SDKs
  unanswered({ name: 'TypeError', message: oneOf('fetch failed', 'terminated') }),
  unanswered({ code: 23, name: 'TimeoutError' }),
  client({ code: like(/^UND_ERR_(?:RESPONSE|REQ_RETRY)/) }),
  unanswered({ code: like(/^UND_ERR_(?!INVALID|ABORT)|^ERR_JWKS_TIMEOUT$/) }),
  // @hapi/wreck makes a Boom of the reply, with the reply's status.
  client(
    { isBoom: true, data: { isResponseError: true, res: { statusCode: P.number } } },
    {
      except: (error) => !isFromWreck(error),
      call: ({ data }) => ({ status: data.res.statusCode, headers: read(data, 'headers') }),
    },
  ),
  // node-fetch
  unanswered({ type: P.string, name: 'FetchError' }),
  unanswered({ type: 'aborted', name: 'AbortError' }),
];

/** Google's AIP-194. It leaves 8 (RESOURCE_EXHAUSTED) and 10 (ABORTED) to the app, and 4 is a time-out. */
export const grpcMeaning = clientTable([
  [{ code: oneOf(8, 10, 14) }, UPSTREAM_DOWN],
  [{ code: oneOf(1, 2, 3, 5, 6, 7, 9, 11, 12, 13, 15, 16) }, UPSTREAM_REFUSED],
]);

export const rpcClients: readonly Library[] = [
  // graphql-request appends the whole request and response to its message.
  client(
    { request: { query: P.any }, response: { status: P.number } },
    { quotes: [{ from: /: \{"response":/, put: '', example: 'No such user: {"response":{},"request":"CANARY"}' }] },
  ),
  // Apollo Client 3 and urql, then Apollo Client 4
  client({ graphQLErrors: P.array() }),
  client({ name: oneOf('CombinedGraphQLErrors', 'CombinedProtocolErrors') }),
  client({ name: 'TRPCClientError' }),
  // Connect. An app throws the same class from its own handlers, so the error must have come from a client.
  client(
    { rawMessage: P.string, name: 'ConnectError' },
    {
      except: (_, { maker }) => maker === 'app',
      call: ({ metadata }) => ({ headers: metadata }),
      meanings: grpcMeaning,
    },
  ),
  // oRPC. The app throws the same class from its own procedures, and only the stack shows that this one was received.
  client(
    { defined: P.boolean, code: P.string, status: ERROR_STATUS },
    {
      except: (_, { frames }) => !frames.slice(0, 3).some(({ name }) => /LinkCodec\d?\.decode$/.test(name)),
      call: (error) => ({ ...usualCall(error), headers: read(error.data, 'headers') }),
    },
  ),
];

export const network: readonly Library[] = [
  // A server only accepts connections, so a connection that failed to open was to another service.
  unanswered({ syscall: oneOf('connect', 'getaddrinfo'), code: P.string }),
  unanswered({ errors: listLike({ syscall: 'connect' }), code: P.string }),
  // A reply that is not HTTP. Our own server's parser errors arrive already wrapped.
  unanswered({ rawPacket: P.nonNullable, code: like(/^HPE_/) }),
  // An HTTP/2 server has refused the request before it processed any of it.
  client(
    { code: 'ERR_HTTP2_STREAM_ERROR', message: like(/NGHTTP2_REFUSED_STREAM$/) },
    { meanings: () => UPSTREAM_DOWN },
  ),
  // A reset by our own client never gets this far, because the adapters know which socket is theirs.
  unanswered({ code: 'ECONNRESET' }),
  unanswered({ code: 'ETIMEDOUT', syscall: oneOf('read', 'write') }),
  unanswered({
    code: oneOf(
      'CERT_HAS_EXPIRED',
      'DEPTH_ZERO_SELF_SIGNED_CERT',
      'SELF_SIGNED_CERT_IN_CHAIN',
      'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
      'ERR_TLS_CERT_ALTNAME_INVALID',
    ),
  }),
];
