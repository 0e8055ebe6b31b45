import { defineError } from './define.js';
import { builtInSchema, isWordList } from './schema.js';

const data = builtInSchema(({ supported }) => (isWordList(supported) ? { supported } : undefined));

/** The path names a version of the API that does not exist: a 404 that lists the versions. */
export class UnsupportedVersion extends defineError('unsupported_version', {
  status: 404,
  description: 'The path names a version of the API that does not exist. `supported` lists the versions.',
  data,
  detail: ({ supported }) => `This version of the API is not supported. Use one of ${supported.join(', ')}.`,
  level: 'info',
}) {}

/** The path has something else where the version belongs: a 400 that lists the versions. */
export class InvalidVersion extends defineError('invalid_version', {
  status: 400,
  description: 'The path has something else where the version of the API belongs. `supported` lists the versions.',
  data,
  detail: ({ supported }) => `The path must have a version of the API: one of ${supported.join(', ')}.`,
  level: 'info',
}) {}
