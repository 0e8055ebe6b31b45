// What every runtime serves. It uses the default logger.
import { createErrorHandler, defineError, err, ok } from 'errmatch';
import { fetchHandler } from 'errmatch/fetch';

export class SoldOut extends defineError('sold_out', { status: 409 }) {}

/** As an error tracker does, it sends its report some time after the failure. */
async function onError({ request, problem }) {
  const tracker = request?.headers?.get('x-tracker');
  if (!tracker) return;
  await new Promise((resolve) => setTimeout(resolve, 200));
  await fetch(`${tracker}/${problem.instance}`, { method: 'POST' });
}

const streamErrors = (problem, { contentType }) =>
  contentType === 'text/event-stream' ? `event: error\ndata: ${JSON.stringify(problem)}\n\n` : undefined;

// A client that leaves is logged at `debug`, which the default logger does not print.
export const errors = createErrorHandler({ levels: { client_closed_request: 'info' }, onError, streamErrors });
export const wrap = fetchHandler(errors);

const pause = () => new Promise((resolve) => setTimeout(resolve, 20));

function failingBody(chunk = '1\n') {
  return new ReadableStream({
    start: (controller) => controller.enqueue(new TextEncoder().encode(chunk)),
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
  call: async (request) => fetch(await request.text()),
  events: () => new Response(failingBody('data: 1\n\n'), { headers: { 'content-type': 'text/event-stream' } }),
  wait: ({ signal }) =>
    new Promise((_, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason));
      console.log('{"waiting":true}');
    }),
};
