import { defineError } from './define.js';
import type { Meaning } from './meaning.js';
import { builtInSchema, isWordList } from './schema.js';

/** No route has this path: a 404 `route_not_found`, logged at `info`. Give it to `errors.handle` from another framework. */
export class RouteNotFound extends defineError('route_not_found', {
  status: 404,
  detail: 'No route matches this request.',
  level: 'info',
}) {}

/**
 * The path has routes, but none for this method: a 405 with `Allow`, logged at `info`.
 *
 * @example errors.handle(new MethodNotAllowed({ allow: ['GET', 'HEAD'] }), request)
 */
export class MethodNotAllowed extends defineError('method_not_allowed', {
  status: 405,
  data: builtInSchema(({ allow }) => (isWordList(allow) ? { allow } : undefined)),
  description: 'The path exists, but not for this method. The Allow header lists the methods that it takes.',
  detail: ({ allow }) => `This path allows ${allow.join(', ')}.`,
  headers: ({ allow }) => ({ allow: allow.join(', ') }),
  level: 'info',
}) {}

/** The values of a `malformed_body` problem's `reason`, each with its `detail`. None of them quotes the body. */
export const BODY_REASONS = {
  empty: 'The request body is empty.',
  syntax: 'The request body is not valid JSON.',
  charset: 'The request body is not valid text in its charset. Send UTF-8, or name the charset in Content-Type.',
  compression: 'The request body could not be decompressed. Check that it matches Content-Encoding.',
  multipart: 'The multipart body is incomplete, or does not match the boundary in Content-Type.',
} as const;

type MalformedBodyData = { reason?: keyof typeof BODY_REASONS; position?: number };

const parseMalformedBody = ({ reason, position }: Record<string, unknown>): MalformedBodyData => ({
  ...(typeof reason === 'string' &&
    Object.hasOwn(BODY_REASONS, reason) && { reason: reason as keyof typeof BODY_REASONS }),
  ...(Number.isSafeInteger(position) && { position: position as number }),
});

/** The request body could not be parsed: a 400. Only a route table gives the `reason`, because it reads the body itself. */
export class MalformedBody extends defineError('malformed_body', {
  status: 400,
  data: builtInSchema(parseMalformedBody),
  description: 'The request body could not be parsed.',
  detail({ reason, position }) {
    const detail = reason ? BODY_REASONS[reason] : 'The request body could not be parsed.';
    return position === undefined ? detail : `${detail} The syntax error is at position ${position}.`;
  },
}) {}

/** The request URL could not be decoded: a 400. */
export class MalformedUrl extends defineError('malformed_url', {
  status: 400,
  title: 'Malformed URL',
  detail: 'The request URL could not be decoded.',
}) {}

/** Logged and never sent. 499 is what nginx calls it. */
export class ClientGone extends defineError('client_closed_request', {
  status: 499,
  detail: 'The client went away before the response was complete.',
  level: 'debug',
}) {}

/** A failure of the exchange itself, which means no more than its status. */
export class Refusal extends Error {
  override readonly name: string = 'ErrmatchRefusal';

  constructor(
    readonly status: number,
    message: string,
    readonly extras: Pick<Meaning, 'level' | 'data' | 'headers'> = {},
  ) {
    super(message);
  }
}
