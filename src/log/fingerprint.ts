import type { Failure } from '../errors/failure.js';
import { read, readText } from '../support/read.js';
import { framesOf, nearestFrame } from '../support/stack.js';
import { hash } from '../support/text.js';
import type { SafeChain, SafeError } from './safe-chain.js';
import { callOf } from './safe-chain.js';
import type { Sampler } from './sampling.js';
import { safeUrl } from './upstream.js';

/** What differs between two occurrences of one fault: URLs, paths, addresses, and any word with a digit in it. */
const VARYING = /[^\s"'`(]*[/\\@][^\s"'`)]*|[\w.:-]*\d[\w.:-]*|\b[a-f]{8,}\b/g;
const QUOTED = /"[^"]*"|(?<!\w)'[^']*'/g;
/** The network's messages end in a host's name. */
const HOST = /(?<=^(?:getaddrinfo|connect) [A-Z_]+ ).*/;

const MAX_MESSAGE = 200;

function messageForm({ message, type, entry: { library, definition } }: SafeError): string {
  // A defined error's message is made from its data, and its code says all.
  if (definition || message === undefined) return '';
  const start = message.slice(0, MAX_MESSAGE);

  // V8 quotes the property that it could not read, and a recognised library's values are already out.
  const quotesNames = library !== undefined || type === 'TypeError' || type === 'ReferenceError';
  const form = quotesNames ? start : start.replace(QUOTED, '#');
  return form.replace(VARYING, '#').replace(HOST, '#');
}

/** Ports from here up are handed out at random. */
const FIRST_EPHEMERAL_PORT = 32_768;

function errorForm(error: SafeError): string {
  const { type, code, message } = error;
  const { value } = error.entry;
  // A plain object has no class or message to tell it by, but it has a tag.
  const tag =
    message === undefined ? (readText(value, 'type') ?? readText(value, 'kind') ?? readText(value, '_tag')) : '';
  const port = code === undefined ? undefined : read(value, 'port');
  return `${type}|${code}|${tag?.slice(0, 64)}|${typeof port === 'number' && port < FIRST_EPHEMERAL_PORT ? port : ''}|${messageForm(error)}`;
}

/** The function and file where it was thrown, without the folder, line or column. */
function placeOf(error: unknown, route: string | undefined): string {
  const { frame, inApp } = nearestFrame(framesOf(error));
  const open = frame.indexOf(' (');
  const name = open < 0 ? '' : frame.slice(0, open).replace(/^async /, '');
  const file = frame
    .slice(Math.max(frame.lastIndexOf('/'), frame.lastIndexOf('\\'), open + 1) + 1)
    .replace(/[?:].*/, '');
  // Route handlers are mostly anonymous, and then only the route tells two in one file apart.
  return inApp && (name === '' || name.endsWith('<anonymous>')) ? `${file}|${route}` : `${file}|${name}`;
}

function callForm(chain: SafeChain): string {
  const call = callOf(chain);
  const host = call && safeUrl(call.url)?.split('/')[2]?.replace(/\d+/g, '');
  return call ? `${call.method}|${host}|${call.status}` : '';
}

/** The same for one fault on any request, host and deploy, so that a log store can group a fleet's errors. */
export function fingerprintOf(
  { status, code }: Failure,
  chain: SafeChain,
  route: string | undefined,
  sampler?: Sampler,
): string {
  const [thrown] = chain.errors;
  const root = chain.errors.at(-1) as SafeError;
  // Reading a stack is the most expensive step, and which fields were wrong is the client's doing, not the fault's.
  if (status < 500)
    return hash(
      thrown.entry.definition
        ? code
        : `${code}|${thrown.entry.library ? `${thrown.type}|${route}` : errorForm(thrown)}`,
    );
  const form = `${code}|${errorForm(thrown)}|${root === thrown ? '' : errorForm(root)}|${callForm(chain)}`;
  const withStack = (): string => hash(`${form}|${placeOf(thrown.entry.value, route)}`);
  return sampler && route ? sampler(`${form}|${route}`, withStack) : withStack();
}
