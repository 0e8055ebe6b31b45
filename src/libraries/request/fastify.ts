import { P } from 'ts-pattern';
import { like, oneOf } from '../guards.js';
import type { Library } from '../library.js';
import { FILE_TOO_LARGE, MALFORMED, malformed, parser, TOO_LARGE, TOO_MANY, unsupported } from './parser.js';

/** Fastify's content type parsers, and @fastify/multipart. */
export const fastifyParsers: readonly Library[] = [
  parser({ code: like(/^FST_/) }, [
    [{ code: oneOf('FST_ERR_CTP_INVALID_JSON_BODY', 'FST_ERR_CTP_INVALID_CONTENT_LENGTH') }, MALFORMED],
    [{ code: 'FST_ERR_CTP_EMPTY_JSON_BODY' }, malformed('The request body is empty.')],
    [{ code: 'FST_ERR_CTP_BODY_TOO_LARGE' }, TOO_LARGE],
    [{ code: 'FST_ERR_CTP_INVALID_MEDIA_TYPE' }, unsupported('media type')],
    [{ code: 'FST_REQ_FILE_TOO_LARGE' }, FILE_TOO_LARGE],
    [{ code: oneOf('FST_PARTS_LIMIT', 'FST_FILES_LIMIT', 'FST_FIELDS_LIMIT') }, TOO_MANY],
  ]),
  // Fastify 4 passes V8's SyntaxError on, with a statusCode and no status.
  parser({ statusCode: 400, name: 'SyntaxError' }, [[{ status: P.optional(undefined) }, MALFORMED]]),
];
