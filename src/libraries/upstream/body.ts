import type { ReceivedProblem } from '../../errors/received-problem.js';
import { asProblem, MAX_PROBLEM_BYTES, parseJson } from '../../errors/received-problem.js';
import { headerNamed } from '../../http/headers.js';
import { dig, isObject, isOpaque, pick, tagOf } from '../../support/read.js';
import type { Library } from '../library.js';
import { nestedHolder } from './call.js';

// Finds the reply's body in a failed call's error.

/** Where clients keep the reply's body, or the part of it that is about the error. */
const BODY_PATHS = [
  ['data', 'payload'], // Wreck
  ...['data', 'body', '_data', 'text', 'errors', 'error'].map((key) => ['response', key]),
  ...['responseBody', 'responseText', 'responseData', 'rawBody', 'rawError', 'body', 'json', 'data'].map((key) => [
    key,
  ]),
  ['meta', 'body'],
  ['oauthError', 'data'],
  ...['graphQLErrors', 'CancellationReasons', 'errors', 'error', 'raw', 'response'].map((key) => [key]),
  // Some clients reject with the body itself.
  [],
];

interface HeldBody {
  /** The name of the field that it was in. */
  readonly key: string;
  readonly body: unknown;
}

function inUsualPlaces(error: unknown): HeldBody[] {
  const nested = nestedHolder(error);
  return BODY_PATHS.map((path) => ({
    key: path.at(-1) ?? '',
    body: (path.length > 1 ? dig(nested, path) : undefined) ?? dig(error, path),
  }));
}

/** Each value in the error that may be the body, the most likely first. */
export function heldBodies(error: unknown, library: Library | undefined): HeldBody[] {
  const held = library?.replyBody ? [{ key: 'body', body: library.replyBody(error as never) }] : inUsualPlaces(error);
  return held.filter(({ body }) => body != null && typeof body !== 'function' && tagOf(body) !== 'Error');
}

/** Bytes become text. Any other body is returned as it is. */
export function decoded(body: unknown, maxBytes: number): unknown {
  const bytes = tagOf(body) === 'ArrayBuffer' ? new Uint8Array(body as ArrayBuffer) : body;
  return tagOf(bytes) === 'Uint8Array' ? new TextDecoder().decode((bytes as Uint8Array).subarray(0, maxBytes)) : body;
}

const IDENTIFYING_MEMBERS = ['type', 'title', 'status', 'instance', 'code'];

function identifyingMembers(body: unknown): unknown {
  const text = decoded(body, MAX_PROBLEM_BYTES);
  const isJson = typeof text === 'string' && text.length <= MAX_PROBLEM_BYTES && /^\s*\{/.test(text);
  const parsed = isJson ? parseJson(text) : text;
  return isObject(parsed) && !isOpaque(parsed) ? pick(parsed, IDENTIFYING_MEMBERS) : undefined;
}

/** The problem document that the other service answered with, if it did. It has only the members that identify it. */
export function problemIn(error: unknown, library: Library | undefined, headers: unknown): ReceivedProblem | undefined {
  const contentType = String(headerNamed(headers, /^content-type$/i));
  for (const { key, body } of heldBodies(error, library)) {
    // The content type is about the whole body. It says nothing of a part, such as `error`, or of a response object.
    const problem = asProblem(identifyingMembers(body), /body|data|text|payload/i.test(key) ? contentType : '');
    if (problem) return problem;
  }
  // Some clients copy the body's members onto their error.
  const copied = asProblem(pick(error, IDENTIFYING_MEMBERS));
  return copied?.instance ? copied : undefined;
}
