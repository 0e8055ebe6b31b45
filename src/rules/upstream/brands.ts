import { P } from 'ts-pattern';
import { dig, read, readText } from '../../errors/read.js';
import { FUNCTION, like, oneOf, type UpstreamCall } from '../known.js';
import { type Client, client, usualCall } from './client.js';

function axiosCall(error: Readonly<Record<string, unknown>>): UpstreamCall {
  const [base, url = ''] = [readText(error.config, 'baseURL'), readText(error.config, 'url')];
  const absolute = !base || /^[a-z]+:\/\//i.test(url);
  return { ...usualCall(error), url: absolute ? url : `${base.replace(/\/$/, '')}/${url.replace(/^\//, '')}` };
}

export const brands: readonly Client[] = [
  // errmatch/client
  client({ name: 'ReceivedError', '~errmatch': 'received' }),
  client({ isAxiosError: true }, axiosCall),
  // got
  client({ options: { throwHttpErrors: P.boolean }, code: P.string }),
  // Octokit says 500 when there was no response at all.
  client({ name: 'HttpError', request: { url: P.string } }, (error) => ({
    ...usualCall(error),
    status: dig(error, ['response', 'status']),
  })),
  // superagent's time-out
  client({ code: 'ECONNABORTED', timeout: P.number }),
  // Stripe
  client({ raw: {}, type: oneOf('StripeConnectionError', 'StripeAPIError') }),
  client({ raw: { statusCode: P.number }, type: like(/^Stripe|^TemporarySession/) }),
  // AWS SDK 3 and 2
  client({ $metadata: {} }),
  client({ retryable: P.boolean, time: P.instanceOf(Date), code: P.string }),
  // gRPC. Its status is no HTTP one, and is logged as the error's `code`.
  client({ metadata: { getMap: FUNCTION }, code: P.number, details: P.string }, () => ({})),
  // fetch and undici, and so ky and most recent SDKs
  client({ name: 'TypeError', message: oneOf('fetch failed', 'terminated') }),
  client({ name: 'TimeoutError', code: 23 }),
  client({ name: 'FetchError', type: P.string }),
  client({ name: 'AbortError', type: 'aborted' }),
  client({ code: like(/^UND_ERR_(?!INVALID|ABORT)|^ERR_JWKS_TIMEOUT$/) }),
  // Stainless SDKs (OpenAI, Anthropic and others) when there was no response
  client({
    headers: undefined,
    status: undefined,
    error: undefined,
    constructor: P.when((type: unknown) => /^API(?:Connection|UserAbort)/.test(String(read(type, 'name')))),
  }),
];
