import { isMatching, P } from 'ts-pattern';
import { ClientGone, MalformedBody, MalformedUrl, type Refusal } from '../errors/built-in.js';
import type { Meaning } from '../errors/meaning.js';
import { pick, read } from '../errors/read.js';
import { meaningOfClass } from './defined.js';
import { type Disclosure, disclose, ERROR_STATUS, family, type Known, like, oneOf, unless } from './known.js';

// Parsers quote the request in their messages, so the client and the log both get our own words.

const MALFORMED = meaningOfClass(MalformedBody);
const BAD_URL = meaningOfClass(MalformedUrl);
const GONE = meaningOfClass(ClientGone);
const malformed = (detail: string): Meaning => ({ ...MALFORMED, detail });
const tooLarge = (detail: string): Meaning => ({ status: 413, detail });
const unsupported = (what: string): Meaning => ({
  status: 415,
  detail: `The request body's ${what} is not supported.`,
});

const TOO_LARGE = tooLarge('The request body is too large.');
const FILE_TOO_LARGE = tooLarge('An uploaded file is too large.');
const TOO_MANY = tooLarge('The request has too many fields or files, or a field that is too large.');
const ZLIB_CODE = like(/^(?:Z_(?:DATA_ERROR|BUF_ERROR|NEED_DICT)|ERR__ERROR_\w+)$/);
const BUSBOY_MESSAGE = oneOf(
  'Multipart: Boundary not found',
  'Unexpected end of form',
  'Malformed part header',
  'Malformed urlencoded form',
  'Malformed content type',
);

/** Whether zlib or brotli refused its input. */
export const isCorruptCompression = (error: unknown): boolean => isMatching({ code: ZLIB_CODE }, error);

const parser = family('request');

const fromParsers: readonly Known[] = [
  // body-parser and raw-body
  parser(
    { type: oneOf('entity.parse.failed', 'request.size.invalid', 'querystring.parse.rangeError'), status: 400 },
    MALFORMED,
  ),
  parser({ type: 'entity.too.large', status: 413 }, TOO_LARGE),
  parser({ type: 'parameters.too.many', status: 413 }, TOO_MANY),
  parser({ type: 'charset.unsupported', status: 415 }, unsupported('charset')),
  parser({ type: 'encoding.unsupported', status: 415 }, unsupported('content encoding')),
  parser({ type: 'request.aborted', status: 400 }, GONE),
  parser({ status: 400, code: ZLIB_CODE }, MALFORMED),
  // co-body, under Koa's parsers
  unless(
    (error) => read(error, 'expose') !== undefined,
    parser({ name: 'SyntaxError', status: 400, body: P.string }, MALFORMED),
  ),
  parser({ status: 415, message: like(/^Unsupported Content-Encoding: /) }, unsupported('content encoding')),
  // Fastify and @fastify/multipart. Version 4 passes V8's SyntaxError on, with a statusCode and no status.
  unless((error) => 'status' in error, parser({ name: 'SyntaxError', statusCode: 400 }, MALFORMED)),
  parser({ code: oneOf('FST_ERR_CTP_INVALID_JSON_BODY', 'FST_ERR_CTP_INVALID_CONTENT_LENGTH') }, MALFORMED),
  parser({ code: 'FST_ERR_CTP_EMPTY_JSON_BODY' }, malformed('The request body is empty.')),
  parser({ code: 'FST_ERR_CTP_BODY_TOO_LARGE' }, TOO_LARGE),
  parser({ code: 'FST_ERR_CTP_INVALID_MEDIA_TYPE' }, unsupported('media type')),
  parser({ code: 'FST_REQ_FILE_TOO_LARGE' }, FILE_TOO_LARGE),
  parser({ code: oneOf('FST_PARTS_LIMIT', 'FST_FILES_LIMIT', 'FST_FIELDS_LIMIT') }, TOO_MANY),
  // multer, and busboy under it
  parser({ name: 'MulterError', code: 'LIMIT_FILE_SIZE' }, FILE_TOO_LARGE),
  parser(
    { name: 'MulterError', code: 'LIMIT_UNEXPECTED_FILE' },
    malformed('The request has a file in a field that takes none.'),
  ),
  parser({ name: 'MulterError', code: like(/^LIMIT_/) }, TOO_MANY),
  parser({ name: 'MulterError', code: like(/_FIELD_NAME$/) }, MALFORMED),
  parser({ name: 'Error', message: BUSBOY_MESSAGE }, MALFORMED),
  parser({ storageErrors: P.nonNullable, message: oneOf('Unexpected end of file') }, MALFORMED),
  parser({ storageErrors: P.nonNullable, message: like(/^Unsupported content type: /) }, unsupported('media type')),
  // formidable. Its other codes are faults of the server.
  parser({ httpCode: P.number, code: oneOf(1009, 1016) }, FILE_TOO_LARGE),
  parser({ httpCode: P.number, code: oneOf(1006, 1007, 1015) }, TOO_MANY),
  parser({ httpCode: P.number, code: oneOf(1008, 1010) }, malformed('An uploaded file is empty or too small.')),
  parser({ httpCode: P.number, code: oneOf(1011, 1012, 1013, 1014) }, MALFORMED),
  parser({ httpCode: P.number, code: 1003 }, unsupported('media type')),
  parser({ httpCode: P.number, code: 1002 }, GONE),
  // Routers
  parser({ name: 'URIError', status: 400 }, BAD_URL),
  parser({ code: 'FST_ERR_BAD_URL' }, BAD_URL),
  parser({ code: 'FST_ERR_MAX_PARAM_LENGTH' }, { status: 414, detail: 'A parameter in the path is too long.' }),
];

export const parserRules: readonly Known[] = [
  parser({ name: 'ErrmatchRefusal', status: ERROR_STATUS }, (error) => {
    const { status, message, extras } = error as unknown as Refusal;
    return { status, detail: message, ...extras };
  }),
  ...fromParsers,
];

const FIELDS = ['type', 'limit', 'length', 'field'];

export const parserDisclosures: readonly Disclosure[] = [
  ...fromParsers.map(
    ({ target, matches, map }): Disclosure => ({
      target,
      matches,
      view: (error) => ({ message: (map(error) as Meaning).detail, fields: pick(error, FIELDS) }),
    }),
  ),
  // The message is the app's own, from body-parser's `verify` callback; `body` is the request's.
  disclose({ type: 'entity.verify.failed' }, (error) => ({ fields: pick(error, FIELDS) })),
  disclose({ name: 'ErrmatchRefusal' }, () => ({})),
  // Node's HTTP parser
  disclose({ rawPacket: P.nonNullable }, () => ({})),
];
