import { PassThrough } from 'node:stream';
import { setImmediate as tick } from 'node:timers/promises';
import { createErrorHandler, httpError } from 'errmatch';
import { expect, test } from 'vitest';
import winston from 'winston';

const levels = { 404: 'trace', 409: 'debug', 410: 'info', 503: 'fatal' };

/** The logger is configured after the handler is made, as it may be in an app. */
async function linesFrom(logger, options) {
  const errors = createErrorHandler({ logger, levels });
  const stream = new PassThrough();
  logger.configure({
    format: winston.format.json(),
    transports: [new winston.transports.Stream({ stream })],
    ...options,
  });
  for (const status of [404, 409, 410, 403, 500, 503]) errors.handle(httpError(status, 'No price'));
  await tick();
  return String(stream.read())
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

test("winston's default logger gets the same lines as one from createLogger", async () => {
  const summary = (lines) =>
    lines.map(({ level, message, problem, err }) => [level, message, problem.code, err.message]);
  const lines = summary(await linesFrom(winston, { level: 'info' }));
  expect([lines.length, lines]).toEqual([4, summary(await linesFrom(winston.createLogger(), { level: 'info' }))]);
});

test.each([
  ['npm', 'debug', ['debug', 'debug', 'info', 'warn', 'error', 'error']],
  ['syslog', 'debug', ['debug', 'debug', 'info', 'warning', 'error', 'crit']],
  ['syslog', 'warning', ['warning', 'error', 'crit']],
])('with the %s levels from %s, each line has the nearest level', async (name, level, expected) => {
  const logger = winston.createLogger({ levels: winston.config[name].levels });
  expect((await linesFrom(logger, { level })).map((line) => line.level)).toEqual(expected);
});

test('a logger that lacks one of the levels is refused', () => {
  expect(() => createErrorHandler({ logger: winston.createLogger({ levels: { bad: 0, good: 1 } }) })).toThrow(
    'logger must be',
  );
});
