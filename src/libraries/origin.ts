import { read, readText, typeOf } from '../support/read.js';
import type { Frame } from '../support/stack.js';
import { isAppFrame, parseStack } from '../support/stack.js';

/** Whose code created an error. It is `unknown` if the stack cannot tell: in a bundle, in Node itself, or with no stack. */
export type Origin = 'app' | 'library' | 'unknown';

const folderOf = (file: string): string => file.slice(0, file.lastIndexOf('/') + 1);

let bundleFolder: string | null | undefined;

/** Code in the same folder as errmatch's own was bundled with it, so it may be the app's or a library's. */
function isBundled({ file }: Frame): boolean {
  if (bundleFolder === undefined) {
    const [own] = parseStack(new Error());
    bundleFolder = own && isAppFrame(own) ? folderOf(own.file) : null;
  }
  return folderOf(file) === bundleFolder;
}

/** The frame that created the error. If the stack starts inside its constructors, the last of them is its own class. */
function creatorOf(error: unknown, frames: readonly Frame[]): Frame | undefined {
  const ownConstructor = `new ${readText(read(error, 'constructor'), 'name')}`;
  return frames.find(({ name, file }) => name === ownConstructor && file) ?? frames.find(({ file }) => file);
}

/** `err({ type: 'quota' })` is how an app that uses Results writes its own errors. */
const isTaggedLiteral = (value: unknown): boolean =>
  typeOf(value) === 'Object' && !read(value, 'name') && ['type', 'kind', '_tag'].some((key) => readText(value, key));

/** It reads the stack, which is expensive, so ask only when the answer matters. */
export function originOf(error: unknown): Origin {
  const frames = parseStack(error);
  const creator = creatorOf(error, frames);
  if (!creator) return isTaggedLiteral(error) ? 'app' : 'unknown';
  if (creator.dependency) return 'library';
  // Some libraries replace the stack with their caller's. A frame that is only waiting cannot have created anything.
  const fromElsewhere = creator.awaiting || (!frames[0]?.file && readText(error, 'code') !== undefined);
  return fromElsewhere || isBundled(creator) ? 'unknown' : 'app';
}

const FRAMEWORK = /express|koa|fastify|hapi|hono|^h3$|nestjs|feathers|loopback|restify|adonis|moleculer|tsoa|^router$/;
const MIDDLEWARE =
  /middleware|passport|controllers|serve|jwt|csu?rf|session|limit|parser|upload|mult(?:er|ipart)|^send$|valid|guard|^better-|^connect-|errors?$/;
const CLIENT = /sdk|client/;
const CLIENT_ERROR = /A(?:PI|pi)|Rest|Response|Service|Client|(?<!Bad|Invalid)Request/;
const ACCESS_CONTROL = /auth|acl|rbac|permission|policy/;
/** In the name of a function or of a file inside the package. */
const CLIENT_CODE =
  /IncomingMessage|Socket|Http2Stream|[cC]lient|[rR]esponse|[fF]etch|[tT]ransport|\b(?:api|rest|axios)\b/;

/**
 * Whether a library's error reports another service's reply, as an SDK's does. Otherwise the library is middleware, and
 * its error is about our own request.
 */
export function isFromReply(error: unknown): boolean {
  const frames = parseStack(error);
  const name = creatorOf(error, frames)?.dependency;
  if (name === undefined) return false;
  // A reply arrives later. It cannot have arrived while the app or its framework was still on the call stack.
  if (frames.some((frame) => !frame.awaiting && (isAppFrame(frame) || FRAMEWORK.test(frame.dependency ?? ''))))
    return false;
  if (CLIENT.test(name)) return true;
  if (FRAMEWORK.test(name) || MIDDLEWARE.test(name)) return false;
  if (CLIENT_ERROR.test(typeOf(error))) return true;
  if (ACCESS_CONTROL.test(name)) return false;
  const isClientCode = ({ name, file }: Frame): boolean =>
    CLIENT_CODE.test(`${name} ${file.split('node_modules').at(-1)}`);
  // The app awaited it, or it was created in code that talks to a server.
  return frames.some((frame) => isAppFrame(frame) || isClientCode(frame));
}
