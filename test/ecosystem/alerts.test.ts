import { spawnSync } from 'node:child_process';
import http from 'node:http';
import { defineError, httpError } from 'errmatch';
import { fetchResult } from 'errmatch/client';
import { requestInfo } from 'errmatch/express';
import { register } from 'prom-client';
import { expect, test } from 'vitest';
import { handler, raise } from '../support/recording.js';
import { listen, serve } from '../support/server.js';
import { blocksUnder, snippetFolder } from './guides.js';

const save = snippetFolder();
const { countFailure } = await import(save(blocksUnder('alerts.md', 'count failures')[0]));
const Sold = defineError('sold', { status: 409 });

/** Makes one request to a real app, and returns the series that it added. */
async function seriesAfter(path) {
  register.resetMetrics();
  const reply = (req, res) =>
    res.writeHead(Number(req.url.slice(1)), { 'content-type': 'application/problem+json' }).end('{"code":"sold"}');
  const { origin } = await listen(http.createServer(reply));
  const extend = (_, { request }) => (request.path === '/callback' ? undefined.x : undefined);
  const { errors } = handler({ onError: countFailure, extend });
  const routes = {
    'GET /bug/:id': () => undefined.price,
    'GET /call': async () => raise((await fetchResult(`${origin}/500`)).error),
    'GET /relay': async () => raise((await fetchResult(`${origin}/409`, { relay: [Sold] })).error),
    'GET /late': ({ send }) => send({}) && undefined.audit,
    'GET /item': ({ native, send }) => send(errors.capture(new Error(), { request: requestInfo(native) })),
    'GET /callback': () => raise(httpError(404)),
  };
  await (await serve('express', { errors, routes })).send(`GET ${path}`);
  const text = (await register.metrics()).replaceAll(new URL(origin).host, 'stock:80');
  return text
    .split('\n')
    .filter((line) => line.startsWith('api_'))
    .map((line) => line.replace(/ 1$/, ''));
}

const failure = (route, status, code, dependency = '') =>
  `api_failures_total{route="${route}",status="${status}",code="${code}",dependency="${dependency}"}`;

test.each([
  ['/bug/7', [failure('/bug/:id', 500, 'internal_server_error')]],
  ['/call', [failure('/call', 502, 'upstream_failed', 'stock:80')]],
  ['/relay', [failure('/relay', 409, 'sold')]],
  ['/late', [failure('/late', 200, 'internal_server_error')]],
  ['/item', [failure('/item', 'none', 'internal_server_error')]],
  ['/callback', [failure('/callback', 404, 'not_found'), 'api_callback_faults_total{callback="extend"}']],
])('%s is counted as what the client got', async (path, expected) => {
  expect(await seriesAfter(path)).toEqual(expected);
});

const ALERTS = {
  OwnServerErrors: [{ route: '/bug/:id' }, '/bug/:id is answering 5xx. Its log lines have the stack.'],
  DependencyFailing: [{ dependency: 'stock:80' }, "Calls to stock:80 are failing. The log's upstream says how."],
  ErrorCallbackBroken: [{ callback: 'extend' }, "The extend callback is failing. The log's faults has its error."],
};
const STORM = '0+10x30';

// The series are those that the hook really wrote. Each has a value for every minute, and the rules are checked at minute 20.
test.each([
  ['a storm of bugs', '/bug/7', STORM, 'OwnServerErrors'],
  ['one bug a minute', '/bug/7', '0+1x30'],
  ['a storm of failed calls', '/call', STORM, 'DependencyFailing'],
  ['a storm of relayed refusals', '/relay', STORM],
  ['a storm of late errors', '/late', STORM],
  ['a storm of failed items', '/item', STORM],
  ['the first fault of a callback', '/callback', '_x15 1x15', 'ErrorCallbackBroken'],
  ['a later fault', '/callback', '1x15 2x15', 'ErrorCallbackBroken'],
  ['a fault long ago', '/callback', '1x30'],
])('promtool: %s', async (_, path, values, firing = undefined) => {
  const checks = Object.entries(ALERTS).map(([alertname, [labels, summary]]) => ({
    eval_time: '20m',
    alertname,
    exp_alerts: alertname === firing ? [{ exp_labels: labels, exp_annotations: { summary } }] : [],
  }));
  const suite = {
    rule_files: [save(blocksUnder('alerts.md', 'prometheus rules', 'yaml')[0], 'yaml')],
    tests: [
      {
        interval: '1m',
        input_series: (await seriesAfter(path)).map((series) => ({ series, values })),
        alert_rule_test: checks,
      },
    ],
  };
  // JSON is YAML too.
  const { status, stdout, stderr } = spawnSync('promtool', ['test', 'rules', save(JSON.stringify(suite), 'yaml')], {
    encoding: 'utf8',
  });
  expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('SUCCESS')]);
});
