import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createErrorHandler } from 'errmatch';
import { pino } from 'pino';
import { expect, test } from 'vitest';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

function heapUsed() {
  collect();
  return process.memoryUsage().heapUsed;
}

test('what is remembered of a long message does not keep the whole of it', () => {
  const errors = createErrorHandler({ logger: pino({}, { write() {} }) });
  const before = heapUsed();
  for (let n = 0; n < 300; n++) errors.handle(new Error(`a_long_field_name_${n}: ${'x'.repeat(300_000)}`));
  expect(heapUsed() - before).toBeLessThan(20 * 2 ** 20);
  expect(errors.classify(1).status).toBe(500); // The handler was alive throughout.
});
