// What every runtime serves. It uses the default logger.
import { createErrorHandler, defineError, err, ok } from 'errmatch';
import { fetchHandler } from 'errmatch/fetch';

export class SoldOut extends defineError('sold_out', { status: 409 }) {}

// A client that leaves is logged at `debug`, which the default logger does not print.
export const errors = createErrorHandler({ levels: { client_closed_request: 'info' } });
export const wrap = fetchHandler(errors);

const pause = () => new Promise((resolve) => setTimeout(resolve, 20));

function failingBody() {
  return new ReadableStream({
    start: (controller) => controller.enqueue(new TextEncoder().encode('1\n')),
    pull: (controller) => pause().then(() => controller.error(new Error('The source failed.'))),
  });
}

export const CASES = {
  ok: () => ok({ a: 1 }),
  text: () => new Response('own'),
  err: () => err(new SoldOut()),
  bug: () => Promise.reject(new Error('private words, password=CANARY_s3cret')),
  string: () => Promise.reject('private words'),
  nothing: () => undefined,
  json: async (request) => ok(await request.json()),
  form: async (request) => ok([...(await request.formData()).keys()]),
  stream: () => new Response(failingBody(), { headers: { 'content-type': 'application/x-ndjson' } }),
  wait: ({ signal }) =>
    new Promise((_, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason));
      console.log('{"waiting":true}');
    }),
};
