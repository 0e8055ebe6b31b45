import { P } from 'ts-pattern';
import { readText } from '../../support/read.js';
import { like, oneOf } from '../guards.js';
import type { Fields, Library, UpstreamCall } from '../library.js';
import { usualCall } from './call.js';
import { client } from './client.js';

function axiosCall(error: Fields): UpstreamCall {
  const [base, url = ''] = [readText(error.config, 'baseURL'), readText(error.config, 'url')];
  const absolute = !base || /^[a-z]+:\/\//i.test(url);
  return { ...usualCall(error), url: absolute ? url : `${base.replace(/\/$/, '')}/${url.replace(/^\//, '')}` };
}

export const httpClients: readonly Library[] = [
  // errmatch/client
  client({ '~errmatch': 'received', name: 'ReceivedError' }),
  client({ isAxiosError: true }, { call: axiosCall }),
  // got
  client({ options: { throwHttpErrors: P.boolean }, code: P.string }),
  // superagent's time-out
  client({ code: 'ECONNABORTED', timeout: P.number }),
  // fetch and undici, and so ky and most recent SDKs
  client({ name: 'TypeError', message: oneOf('fetch failed', 'terminated') }),
  client({ code: 23, name: 'TimeoutError' }),
  client({ code: like(/^UND_ERR_(?!INVALID|ABORT)|^ERR_JWKS_TIMEOUT$/) }),
  // node-fetch
  client({ type: P.string, name: 'FetchError' }),
  client({ type: 'aborted', name: 'AbortError' }),
];
