import http from 'node:http';
import { pipeline, Readable } from 'node:stream';
import axios from 'axios';
import { readProblem } from 'errmatch/client';
import got from 'got';
import nodeFetch from 'node-fetch';
import { ofetch } from 'ofetch';
import superagent from 'superagent';
import { expect, test } from 'vitest';
import { outcome, raise } from '../support/recording.js';
import { listen, serve } from '../support/server.js';

const CLIENTS = {
  axios: (url) => axios.get(url, { proxy: false }),
  'axios, as text': (url) => axios.get(url, { proxy: false, responseType: 'text' }),
  'axios, as bytes': (url) => axios.get(url, { proxy: false, responseType: 'arraybuffer' }),
  got: (url) => got(url, { retry: { limit: 0 } }),
  'got, as bytes': (url) => got(url, { retry: { limit: 0 }, responseType: 'buffer' }),
  ofetch: (url) => ofetch(url, { retry: false }),
  'ofetch, as bytes': (url) => ofetch(url, { retry: false, responseType: 'arrayBuffer' }),
  superagent: (url) => superagent.get(url),
};

const failureOf = (call) =>
  call.then(
    () => raise(new Error('The call succeeded.')),
    (error) => error,
  );

test.each(Object.entries(CLIENTS))(
  "%s: the line leads to the other service's line, and the body does not",
  async (_, call) => {
    // The long member makes the problem larger than the part that is searched for a reason.
    const options = { extend: () => ({ padding: 'x'.repeat(150_000) }) };
    const stock = await serve('fastify', { options, routes: { 'GET /count': () => undefined.shelf } });
    const error = await failureOf(call(`${stock.origin}/count`));
    const { instance } = stock.lines[0].problem;
    for (const thrown of [error, new Error('The order failed', { cause: error })]) {
      const { log, body } = outcome(thrown);
      expect(log.upstream).toMatchObject({ instance, code: 'internal_server_error' });
      expect(body).not.toContain(instance);
    }
  },
);

test.each(Object.entries(CLIENTS))(
  '%s: a reply that is no problem gives Retry-After, and no trail',
  async (_, call) => {
    const headers = { 'content-type': 'application/json', 'retry-after': '137', 'x-plan': 'swordfish' };
    const { origin } = await listen(
      http.createServer((_req, res) => res.writeHead(429, headers).end('{"code":"slow","instance":"db-7"}')),
    );
    const { log, line, headers: sent } = outcome(await failureOf(call(origin)));
    expect([log.upstream.retryAfter, log.upstream.instance, log.upstream.code]).toEqual([137, undefined, undefined]);
    expect([line.includes('swordfish'), sent['retry-after']]).toEqual([false, undefined]);
  },
);

test("node-fetch's endless error page is not read to its end", async () => {
  const endless = () =>
    new Readable({
      read() {
        this.push('a'.repeat(65_536));
      },
    });
  const { origin } = await listen(http.createServer((_req, res) => pipeline(endless(), res.writeHead(502), () => {})));
  const { error } = await readProblem(await nodeFetch(origin));
  expect([error.code, error.data.text.length]).toEqual(['invalid_response', 1000]);
});

test("a test double of node-fetch's response may have text as its chunks", async () => {
  const init = { status: 409, headers: { 'content-type': 'application/problem+json' } };
  const { error } = await readProblem(new nodeFetch.Response(Readable.from(['{"title":"Zu spät"}']), init));
  expect(error.message).toBe('Zu spät');
});
