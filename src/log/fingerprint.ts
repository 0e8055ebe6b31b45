import { createHash } from 'node:crypto';
import { read, readText } from '../errors/read.js';
import { remember } from '../errors/remember.js';
import type { Failure } from '../match/failure.js';
import { framesOf, originOf } from './frames.js';
import type { Sampler } from './sampling.js';
import { callOf, type Link, type Story } from './story.js';
import { safeUrl } from './upstream.js';

/** What differs between two occurrences of one fault: URLs, paths, addresses, and any word with a digit in it. */
const VARYING = /[^\s"'`(]*[/\\@][^\s"'`)]*|[\w.:-]*\d[\w.:-]*|\b[a-f]{8,}\b/g;
const QUOTED = /"[^"]*"|(?<!\w)'[^']*'/g;
/** The network's messages end in a host's name. */
const HOST = /(?<=^(?:getaddrinfo|connect) [A-Z_]+ ).*/;

/** Whether any of those can match. */
const MAY_VARY = /[\d/\\@"']|[a-f]{8}|^(?:getaddrinfo|connect) /;

const MAX_MESSAGE = 200;

function messageForm({ message, type, view, definition }: Link): string {
  // A defined error's message is made from its data, and its code says all.
  if (definition || message === undefined) return '';
  const start = message.slice(0, MAX_MESSAGE);
  if (!MAY_VARY.test(start)) return start;
  // V8 quotes the property that it could not read, and a recognised library's values are already out.
  const quotesNames = view !== undefined || type === 'TypeError' || type === 'ReferenceError';
  const form = quotesNames ? start : start.replace(QUOTED, '#');
  return form.replace(VARYING, '#').replace(HOST, '#');
}

/** Ports from here up are handed out at random. */
const FIRST_EPHEMERAL_PORT = 32_768;

function linkForm(link: Link): string {
  const { value, type, code, message } = link;
  // A plain object has no class or message to tell it by, but it has a tag.
  const tag =
    message === undefined ? (readText(value, 'type') ?? readText(value, 'kind') ?? readText(value, '_tag')) : '';
  const port = code === undefined ? undefined : read(value, 'port');
  return `${type}|${code}|${tag?.slice(0, 64)}|${typeof port === 'number' && port < FIRST_EPHEMERAL_PORT ? port : ''}|${messageForm(link)}`;
}

/** The function and file where it was thrown, without the folder, line or column. */
function placeOf(error: unknown, route: string | undefined): string {
  const { frame, inApp } = originOf(framesOf(error));
  const open = frame.indexOf(' (');
  const name = open < 0 ? '' : frame.slice(0, open).replace(/^async /, '');
  const file = frame
    .slice(Math.max(frame.lastIndexOf('/'), frame.lastIndexOf('\\'), open + 1) + 1)
    .replace(/[?:].*/, '');
  // Route handlers are mostly anonymous, and then only the route tells two in one file apart.
  return inApp && (name === '' || name.endsWith('<anonymous>')) ? `${file}|${route}` : `${file}|${name}`;
}

function callForm(story: Story): string {
  const call = callOf(story);
  const host = call && safeUrl(call.url)?.split('/')[2]?.replace(/\d+/g, '');
  return call ? `${call.method}|${host}|${call.status}` : '';
}

const hashOf = remember((form: string) => createHash('sha256').update(form).digest('hex').slice(0, 12));

/** The same for one fault on any request, host and deploy, so that a log store can group a fleet's errors. */
export function fingerprintOf(
  { status, code }: Failure,
  story: Story,
  route: string | undefined,
  sampler?: Sampler,
): string {
  const [thrown] = story.links;
  const root = story.links.at(-1) as Link;
  // Reading a stack is the dearest step, and which fields were wrong is the client's doing, not the fault's.
  if (status < 500)
    return hashOf(thrown.definition ? code : `${code}|${thrown.view ? `${thrown.type}|${route}` : linkForm(thrown)}`);
  const form = `${code}|${linkForm(thrown)}|${root === thrown ? '' : linkForm(root)}|${callForm(story)}`;
  const withStack = (): string => hashOf(`${form}|${placeOf(thrown.value, route)}`);
  return sampler && route ? sampler(`${form}|${route}`, withStack) : withStack();
}
