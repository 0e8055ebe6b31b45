import { createErrorHandler, databaseRules } from 'errmatch';
import * as builtIn from 'errmatch/errors';
import { cataloguePage, problemResponses } from 'errmatch/openapi';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { errorWith, outcome } from '../support/recording.js';

const withoutInstance = ({ problem: { instance, ...problem }, headers }) => ({ problem, headers });

test.each([
  [builtIn.AlreadyExists, errorWith({ code: '23505', severity: 'ERROR' })],
  [builtIn.DatabaseBusy, errorWith({ code: '40P01', severity: 'ERROR' })],
  [builtIn.UpstreamFailed, errorWith({ code: 'ECONNREFUSED', syscall: 'connect' })],
  [builtIn.UpstreamTimeout, new DOMException('Too slow', 'TimeoutError')],
])("%o answers as the library's error does", (Class, error) => {
  const rules = [...databaseRules];
  expect(withoutInstance(outcome(new Class()))).toEqual(withoutInstance(outcome(error, { rules })));
});

test('each is documented with its members and headers, under the status that the handler gives it', () => {
  const errors = createErrorHandler({ validationStatus: 418 });
  const responses = problemResponses(Object.values(builtIn), errors);
  const membersAt = (status) => responses[status].content['application/problem+json'].schema.required.slice(5);
  expect([membersAt(418), membersAt(405)]).toEqual([['errors'], ['allow']]);
  expect(Object.keys(responses[503].headers)).toEqual(['retry-after']);
  expect(cataloguePage(Object.values(builtIn), errors).match(/<section id="already_exists"/g)).toHaveLength(1);
});

test('they bundle for a browser with no dependency', async () => {
  const options = {
    entryPoints: ['src/errors/index.ts'],
    bundle: true,
    platform: 'browser',
    write: false,
    metafile: true,
  };
  const { metafile } = await build(options);
  expect(Object.keys(metafile.inputs).filter((file) => file.includes('node_modules'))).toEqual([]);
});
