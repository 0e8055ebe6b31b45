import { types } from 'node:util';
import { dig, isObject, read, readText, WRAPPED_KEYS } from '../errors/read.js';
import { findDisclosure } from '../rules/disclosures.js';
import type { Budget } from './budget.js';
import { framesOf } from './frames.js';
import { REDACTED } from './secret-text.js';
import { type Link, looksLikeError, readStory, type Story, typeOf } from './story.js';

type Fields = Record<string, unknown>;

const LIMITS = {
  message: 2048,
  causeMessage: 1024,
  stack: 4096,
  causeStack: 1536,
  text: 1024,
  key: 64,
  depth: 5,
  keys: 30,
  items: 10,
};

const TOLD_APART: ReadonlySet<string> = new Set(['name', 'stack', 'cause', 'code']);

/** Its `context` and `data` are written on their own terms, and the rest is in the line's `problem`. */
const DEFINED_KEYS: ReadonlySet<string> = new Set([...TOLD_APART, 'status', 'context', 'data']);

/** An error's own keys, less those that are written already, or as its cause. */
function untoldKeys(error: object, node: Fields, told: ReadonlySet<string>, cause: Link | undefined): string[] {
  const isCause = (key: string): boolean =>
    cause !== undefined && WRAPPED_KEYS.includes(key) && read(error, key) === cause.value;
  return Object.keys(error).filter((key) => !told.has(key) && !(key === 'message' && key in node) && !isCause(key));
}

/** Sockets, streams, requests and responses: large, circular and full of credentials. */
function isOpaque(value: object): boolean {
  if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value) || types.isPromise(value)) return true;
  if (typeof read(value, 'emit') === 'function' || typeof read(value, 'arrayBuffer') === 'function') return true;
  if (typeof read(value, 'getReader') === 'function') return true;
  return ['raw', 'req'].some((key) => typeof dig(value, [key, 'pipe']) === 'function');
}

/** `hasPassword: true` and `maxTokens: 500` give nothing away. */
const isHarmless = (key: string, value: unknown): boolean =>
  value === null || typeof value === 'boolean' || (typeof value === 'number' && /tokens$/i.test(key));

/** Copies errors and other values into plain, redacted data that fits the budget. */
export class Serialiser {
  private readonly open: unknown[] = [];

  constructor(
    private readonly budget: Budget,
    private readonly stacks: boolean,
  ) {}

  /** Messages first, then stacks, then fields: what the budget cannot hold is what matters least. */
  story({ links, cut }: Story, depth = 0): Fields {
    const nodes = links.map((link, at) => this.heading(link, at + depth === 0 ? LIMITS.message : LIMITS.causeMessage));
    if (this.stacks)
      for (const [at, link] of links.entries()) this.addStack(nodes[at] as Fields, link, at + depth === 0);
    const opened = this.open.length;
    for (const link of links) this.open.push(link.value);
    links.forEach((link, at) => {
      const node = nodes[at] as Fields;
      const cause = links[at + 1];
      this.addOwnFields(node, link, cause, at + depth === 0, depth);
      if (cause) node.cause = isObject(cause.value) ? nodes[at + 1] : nodes[at + 1]?.message;
      else if (cut) node.cause = cut;
    });
    this.closeTo(opened);
    return nodes[0] as Fields;
  }

  private heading({ type, message, code }: Link, limit: number): Fields {
    const node: Fields = { type: this.budget.fit(type, LIMITS.key) };
    if (message !== undefined) node.message = this.budget.text(message, limit);
    if (code !== undefined) node.code = this.value(code, 0);
    return node;
  }

  private addStack(node: Fields, { value }: Link, outermost: boolean): void {
    const frames = this.budget.left > 0 && framesOf(value);
    if (!frames) return;
    const heading = `${node.type}: ${String(node.message ?? '').slice(0, 256)}`;
    node.stack = this.budget.fit(heading + frames, outermost ? LIMITS.stack : LIMITS.causeStack);
  }

  private addOwnFields(
    node: Fields,
    { value, view, definition }: Link,
    cause: Link | undefined,
    outermost: boolean,
    depth: number,
  ): void {
    if (!isObject(value)) return;
    try {
      const name = readText(value, 'name');
      if (name && name !== node.type && name !== 'Error') this.add(node, 'name', name, depth);
      if (definition) {
        this.add(node, 'data', read(value, 'data'), depth);
        if (!outermost) this.add(node, 'context', read(value, 'context'), depth);
      }
      if (view) this.addAll(node, view.fields ?? {}, Object.keys(view.fields ?? {}), depth, true);
      else if (Array.isArray(value)) node.items = this.list(value, value.length, depth);
      else {
        const keys = untoldKeys(value, node, definition ? DEFINED_KEYS : TOLD_APART, cause);
        if (keys.length > 0 && !isOpaque(value)) this.addAll(node, value, keys, depth, true);
      }
      // An AggregateError's members are not enumerable.
      const members = !definition && (!view || view.call) && !('errors' in node) && read(value, 'errors');
      if (members && types.isNativeError(read(members, 0))) this.add(node, 'errors', members, depth);
    } catch {
      node.fields = '[unreadable]';
    }
  }

  private addAll(node: Fields, holder: object, keys: readonly string[], depth: number, ofError = false): Fields {
    // `{ name: 'authorization', value: … }`
    const named =
      keys.includes('value') &&
      ['name', 'key', 'field', 'path'].some((key) => this.budget.isSecret(readText(holder, key) ?? ''));
    for (const [at, key] of keys.entries()) {
      if (at === LIMITS.keys || this.budget.left <= 0) {
        node['…'] = this.budget.fit(`[cut: ${keys.length - at} more]`, 32);
        break;
      }
      // The line's `type` is the error's class.
      this.add(
        node,
        ofError && key === 'type' ? 'ownType' : key,
        named && key === 'value' ? REDACTED : read(holder, key),
        depth,
      );
    }
    return node;
  }

  private add(node: Fields, key: string, value: unknown, depth: number): void {
    if (value === undefined || typeof value === 'function' || key === '__proto__') return;
    node[this.budget.key(key, LIMITS.key)] = this.value(
      this.budget.isSecret(key) && !isHarmless(key, value) ? REDACTED : value,
      depth + 1,
    );
  }

  value(value: unknown, depth: number): unknown {
    if (typeof value === 'string') return this.budget.text(value, LIMITS.text);
    this.budget.left -= 25;
    if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
    if (typeof value === 'boolean' || value == null) return value;
    if (!isObject(value))
      return typeof value === 'function' ? '[function]' : this.budget.text(String(value), LIMITS.text);
    if (this.open.includes(value)) return '[circular]';
    if (depth > LIMITS.depth || this.budget.left <= 0) return '[cut]';
    const opened = this.open.length;
    try {
      this.open.push(value);
      return this.object(value, depth);
    } catch {
      return '[unreadable]';
    } finally {
      this.closeTo(opened);
    }
  }

  /** Not by setting `length`, which V8 does outside compiled code. */
  private closeTo(opened: number): void {
    while (this.open.length > opened) this.open.pop();
  }

  private object(value: object, depth: number): unknown {
    if (Array.isArray(value))
      return findDisclosure(value) ? this.story(readStory(value), depth) : this.list(value, value.length, depth);
    const plain = Object.getPrototypeOf(value) === Object.prototype;
    if (
      plain
        ? ('message' in value || 'issues' in value) && findDisclosure(value)
        : looksLikeError(value) || findDisclosure(value)
    ) {
      return this.story(readStory(value), Math.max(depth, 1));
    }
    if (plain) return this.addAll({}, value, Object.keys(value), depth);
    if (isOpaque(value)) return this.budget.fit(`[${typeOf(value)}]`, LIMITS.key);
    if (types.isDate(value)) return this.value(value.toJSON(), depth);
    if (value instanceof URL || types.isRegExp(value) || types.isBoxedPrimitive(value))
      return this.value(String(value), depth);
    if (types.isSet(value) || types.isMap(value)) return this.list(value, value.size, depth);
    return this.addAll({}, value, Object.keys(value), depth);
  }

  private list(items: Iterable<unknown>, size: number, depth: number): unknown[] {
    const copies: unknown[] = [];
    let previous: unknown;
    for (const item of items) {
      if (copies.length === LIMITS.items || this.budget.left <= 0) {
        copies.push(this.budget.fit(`[cut: ${size - copies.length} more]`, 32));
        break;
      }
      // A Map's entries and raw headers are pairs: a name, then its value.
      const secret = copies.length % 2 === 1 && typeof previous === 'string' && this.budget.isSecret(previous);
      copies.push(this.value(secret ? REDACTED : item, depth + 1));
      previous = item;
    }
    return copies;
  }
}
