import { createErrorHandler } from 'errmatch';
import { pino } from 'pino';

export const SECRET = 'CANARY_s3cret';

/** A real pino logger whose lines can be read back. */
export function recorder(options = {}) {
  const raw = [];
  const lines = [];
  const stream = {
    write(line) {
      raw.push(line);
      lines.push(JSON.parse(line));
    },
  };
  return { raw, lines, stream, logger: pino({ level: 'debug', ...options }, stream) };
}

export function handler(options = {}) {
  const log = recorder();
  return { ...log, errors: createErrorHandler({ logger: log.logger, ...options }) };
}

/** Handles one value, and gives back all that came of it. */
export function outcome(thrown, options = {}, request = { method: 'GET', url: '/x' }) {
  const { errors, lines, raw } = handler(options);
  const response = errors.handle(thrown, request);
  return { ...response, problem: JSON.parse(response.body), log: lines[0], line: raw[0], lines };
}

export const errorWith = (fields, message = 'internal note') => Object.assign(new Error(message), fields);

export function raise(error) {
  throw error;
}
