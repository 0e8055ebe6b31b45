import { P } from 'ts-pattern';
import type { RawIssue } from '../../errors/issues.js';
import { listLike } from '../guards.js';
import type { Library, Matched } from '../library.js';
import { validator } from './validator.js';

const ISSUE = { instance: P.any, path: P.array(), name: P.string, message: P.string } as const;

const fromJsonschema = ({ path, name, message, argument, instance }: Matched<typeof ISSUE>): RawIssue => ({
  path: (name === 'required' ? [...path, argument] : path) as PropertyKey[],
  message,
  code: name,
  value: instance,
});

/** With `throwAll` or `throwFirst`, and with `throwError`. */
export const jsonschema: readonly Library[] = [
  validator({ instance: P.any, errors: listLike(ISSUE) }, (error) => error.errors.map(fromJsonschema)),
  validator({ argument: P.any, ...ISSUE }, (error) => [fromJsonschema(error)]),
];
