import { createErrorHandler, databaseRules, defineError, P, rule, validate } from 'errmatch';
import { registerErrorHandler, resultHandler } from 'errmatch/express';
import express from 'express';
import { expect, test } from 'vitest';

class Base extends Error {}
class Sub extends Base {}
const answer = () => ({ status: 400 });
const withRules = (...rules) => createErrorHandler({ rules });

test.each([
  [() => defineError('x', { status: 200 }), 'status must be an integer from 400 to 599, but it is 200'],
  [() => defineError('x', {}), 'status must be an integer'],
  [() => defineError('Not a code', { status: 400 }), 'the code must be a word'],
  [
    () => defineError('x', { status: 400, message: '' }),
    'unknown option "message". The options are status, title, detail',
  ],
  [() => defineError('x', { status: 400, data: {} }), 'data must be a Standard Schema'],
  [() => createErrorHandler({ loger: console }), 'unknown option "loger"'],
  [() => createErrorHandler({ logger: {} }), 'logger must be a pino logger'],
  [() => createErrorHandler({ levels: { 404: 'loud' } }), 'levels["404"] must be one of'],
  [() => createErrorHandler({ levels: { 200: 'info' } }), 'the key "200" in levels'],
  [() => createErrorHandler({ validationStatus: 500 }), 'validationStatus must be'],
  [() => createErrorHandler({ typeBase: 'my errors' }), 'typeBase must be the start of a URI'],
  [() => withRules(databaseRules), '...databaseRules'],
  [() => rule(undefined, answer), 'Check its import'],
  [() => rule((e) => e.x, answer), 'P.when'],
  [
    () => withRules(rule(Error, answer), rule(Sub, answer)),
    'rules[1] (Sub) comes after the catch-all rules[0] (Error)',
  ],
  [() => withRules(rule(P.any, answer), ...databaseRules), 'Make the catch-all the last rule'],
  [() => withRules(rule(Base, answer), rule(Sub, answer)), 'rules[1] (Sub) can never match, because rules[0] (Base)'],
  [() => withRules(rule({ a: P.string }, answer), rule({ a: 'x', b: 1 }, answer)), 'rules[1] can never match'],
  [() => validate({}, 1), 'must be a Standard Schema'],
  [() => registerErrorHandler(express(), {}), 'errors must be what createErrorHandler() returned'],
  [() => registerErrorHandler(createErrorHandler(), express()), 'must be an Express app'],
  [() => resultHandler(createErrorHandler())(() => {}, { status: 404 }), 'status must be an integer from 200 to 399'],
])('%s', (setUp, message) => {
  expect(setUp).toThrow(message);
});

test('rules that only might overlap are accepted', () => {
  const errors = withRules(
    rule(Sub, answer),
    rule(Base, answer),
    rule(Sub, () => ({ status: 418 }), { causes: true }),
    rule({ n: P.number.gte(5) }, answer),
    rule({ n: 7 }, answer),
    rule({ code: '23505' }, answer),
    ...databaseRules,
  );
  expect(errors.classify(new Error('', { cause: new Sub() })).status).toBe(418);
});
