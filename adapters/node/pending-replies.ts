// Methods such as `res.sendFile` and `res.render` return before they write anything. A Result handler that calls one
// and returns `ok()` has replied, although the response does not show it yet.

const PENDING = Symbol.for('errmatch.pendingReplies');

type Method = (this: Reply, ...args: unknown[]) => unknown;
type Reply = object & { [PENDING]?: number };

function count(reply: Reply, change: number): void {
  reply[PENDING] = (reply[PENDING] ?? 0) + change;
}

function callCounted(reply: Reply, method: Method, args: unknown[]): unknown {
  const callback = args.at(-1);
  // After the callback, the handler decides again: it can return the rendered text, or a fallback for a missing file.
  if (typeof callback === 'function') {
    args[args.length - 1] = function (this: unknown, ...results: unknown[]): unknown {
      count(reply, -1);
      return callback.apply(this, results);
    };
  }
  const result = method.apply(reply, args);
  count(reply, 1);
  return result;
}

const tracked = new WeakSet<object>();

/** Counts the calls of these methods on every reply with this prototype. Other requests do no extra work. */
export function trackPendingReplies(prototype: object, names: readonly string[]): void {
  if (tracked.has(prototype)) return;
  tracked.add(prototype);
  for (const name of names) {
    const current: unknown = Reflect.get(prototype, name);
    if (typeof current !== 'function') continue;
    const isOwn = Object.hasOwn(prototype, name);
    const counted: Method = function (...args) {
      return callCounted(this, isOwn ? current : Object.getPrototypeOf(prototype)[name], args);
    };
    Reflect.set(prototype, name, counted);
  }
}

export const hasPendingReply = (reply: Reply): boolean => (reply[PENDING] ?? 0) > 0;

/** Call this before a handler runs. An earlier handler may have started a reply and then passed the request on. */
export function forgetPendingReplies(reply: Reply): void {
  if (reply[PENDING]) reply[PENDING] = 0;
}
