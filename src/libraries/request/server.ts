import { P } from 'ts-pattern';
import type { Refusal } from '../../errors/built-in.js';
import { ERROR_STATUS, like } from '../guards.js';
import type { Library } from '../library.js';
import { library } from '../library.js';
import { BAD_URL, parser } from './parser.js';

/** What errmatch's own adapters and route tables throw. */
export const refusal: Library = library(
  { name: 'ErrmatchRefusal', status: ERROR_STATUS },
  {
    meanings(error) {
      const { status, message, extras } = error as unknown as Refusal;
      return { status, detail: message, ...extras, rule: 'request' };
    },
    safeFields: [],
  },
);

/** Express's router and Fastify's. */
export const routers: readonly Library[] = [
  parser({ name: 'URIError' }, [[{ status: 400 }, BAD_URL]]),
  parser({ code: like(/^FST_ERR_/) }, [
    [{ code: 'FST_ERR_BAD_URL' }, BAD_URL],
    [
      { code: 'FST_ERR_MAX_PARAM_LENGTH' },
      { status: 414, detail: 'A parameter in the path is too long.', rule: 'request' },
    ],
  ]),
];

/** `rawPacket` holds the bytes that it refused. */
export const nodeHttpParser: Library = library({ rawPacket: P.nonNullable }, { safeFields: [] });
