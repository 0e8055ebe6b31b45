const { createErrorHandler, httpError } = require('errmatch');
const { registerErrorHandler } = require('errmatch/express');
const express = require('express4');
const { get } = require('node:http');

test('an error becomes a problem', async () => {
  const app = express().get('/', (_req, _res, next) => next(httpError(409)));
  registerErrorHandler(app, createErrorHandler());
  const server = await new Promise((resolve) => {
    const listening = app.listen(0, '127.0.0.1', () => resolve(listening));
  });
  const response = await new Promise((resolve) =>
    get({ host: '127.0.0.1', port: server.address().port, agent: false }, resolve),
  );
  response.resume();
  server.close();
  expect([response.statusCode, response.headers['content-type']]).toEqual([409, 'application/problem+json']);
});
