import { read } from '../support/read.js';

type LogMethod = (record: object, message: string) => void;

/** A pino logger, or anything that is called as pino is: the fields first, then the message. */
export interface Logger {
  readonly fatal?: LogMethod;
  readonly error: LogMethod;
  readonly warn: LogMethod;
  readonly info: LogMethod;
  readonly debug: LogMethod;
  readonly trace?: LogMethod;
}

export const isLogger = (value: unknown): value is Logger =>
  value != null && ['error', 'warn', 'info', 'debug'].every((level) => typeof read(value, level) === 'function');
