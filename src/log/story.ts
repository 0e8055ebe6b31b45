import { types } from 'node:util';
import { DEFINITION, type Definition } from '../errors/define.js';
import { causeOf, isObject, read, readText } from '../errors/read.js';
import type { Failure } from '../match/failure.js';
import { withoutStatementValues } from '../rules/database/statement.js';
import { findDisclosure } from '../rules/disclosures.js';
import type { SafeView, UpstreamCall } from '../rules/known.js';
import { startOf } from './secret-text.js';

/** One error of a chain, read once for both the fingerprint and the log line. */
export interface Link {
  readonly value: unknown;
  readonly type: string;
  /** Without what a recognised library quoted in it, but not yet redacted as text. */
  message: string | undefined;
  readonly code: string | number | undefined;
  readonly view: SafeView | undefined;
  readonly definition: Definition | undefined;
}

export interface Story {
  /** The error, then its causes. */
  readonly links: readonly [Link, ...Link[]];
  /** Why the chain ends early, if it does. */
  readonly cut: '[circular]' | '[cut: more causes]' | undefined;
}

const MAX_LINKS = 8;
const MAX_READ = 4096;

const classNames = new WeakMap<object, string>();

/** Remembered, since V8 reads a function's name outside compiled code. */
function classNameOf(type: unknown): string {
  if (typeof type !== 'function') return readText(type, 'name') ?? '';
  const known = classNames.get(type);
  if (known !== undefined) return known;
  const name = readText(type, 'name') ?? '';
  classNames.set(type, name);
  return name;
}

export function typeOf(value: unknown): string {
  if (!isObject(value)) return value === null ? 'null' : typeof value;
  const className = classNameOf(read(value, 'constructor'));
  // A bundler may have shortened the class's name to a letter or two.
  if (className.length > 2 && className !== 'Error' && className !== 'Object') return className;
  return (readText(value, 'message') !== undefined && readText(value, 'name')) || className || 'Object';
}

export const looksLikeError = (value: object): boolean =>
  types.isNativeError(value) || readText(value, 'message') !== undefined;

/** What matching has found out already, and need not be found out again. */
type Findings = Pick<Failure, 'safeMessage' | 'unrecognised'>;

function safeViewOf(value: unknown, findings: Findings | undefined): SafeView | undefined {
  if (findings?.unrecognised) return undefined;
  if (findings?.safeMessage) return { message: findings.safeMessage, hideCause: true };
  const disclosure = findDisclosure(value);
  try {
    return disclosure?.view(value as never, () => startOf(readText(value, 'message') ?? '', MAX_READ));
  } catch {
    return { message: '[unreadable]' };
  }
}

function linkOf(value: unknown, findings?: Findings): Link {
  if (!isObject(value)) {
    const message = typeof value === 'function' ? readText(value, 'name') : String(value);
    return { value, type: typeOf(value), message, code: undefined, view: undefined, definition: undefined };
  }
  const definition = read(value, DEFINITION) as Definition | undefined;
  const view = definition ? undefined : safeViewOf(value, findings);
  const code = read(value, 'code');
  const message = view?.message === undefined ? readText(value, 'message') : undefined;
  return {
    value,
    type: typeOf(value),
    message: view?.message ?? (message && withoutStatementValues(message)),
    code: typeof code === 'string' || typeof code === 'number' ? code : undefined,
    view,
    definition,
  };
}

/** ``new Error(`saving failed: ${cause.message}`, { cause })`` must not bring back what was taken out of the cause. */
function removeEchoes(links: readonly Link[]): void {
  for (const [depth, { value, view }] of links.entries()) {
    const safe = view?.message;
    const raw = depth > 0 && safe !== undefined && readText(value, 'message');
    if (!raw || raw === safe) continue;
    for (const outer of links.slice(0, depth)) {
      const at = outer.message?.slice(0, MAX_READ).indexOf(raw.slice(0, 256)) ?? -1;
      if (outer.message && at >= 0)
        outer.message = outer.message.slice(0, at) + safe + outer.message.slice(at + raw.length);
    }
  }
}

export function readStory(thrown: unknown, findings?: Findings): Story {
  const links: [Link, ...Link[]] = [linkOf(thrown, findings)];
  let cut: Story['cut'];
  for (let last = links[0]; isObject(last.value) && !last.view?.hideCause; ) {
    const cause = causeOf(last.value);
    if (cause == null) break;
    if (links.some((link) => link.value === cause)) cut = '[circular]';
    else if (links.length === MAX_LINKS) cut = '[cut: more causes]';
    if (cut) break;
    last = linkOf(cause);
    links.push(last);
  }
  if (links.length > 1) removeEchoes(links);
  return { links, cut };
}

/** The call to another service that the story is about, if any. */
export const callOf = ({ links }: Story): UpstreamCall | undefined => links.find((link) => link.view?.call)?.view?.call;
