import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { dig, isObject } from '../../src/support/read.js';

/** The part of a find-my-way constraint strategy that reads a request. */
interface Strategy {
  readonly name: string;
  deriveConstraint(req: IncomingMessage): unknown;
}

const BUILT_IN: readonly Strategy[] = [
  { name: 'version', deriveConstraint: ({ headers }) => headers['accept-version'] },
  { name: 'host', deriveConstraint: ({ headers }) => headers.host || headers[':authority'] },
];

const custom = new WeakMap<object, Strategy[]>();

/** Collects the app's own strategies, because Fastify has no way to list them. */
export function learnConstraints(app: FastifyInstance): void {
  if (custom.has(app.server)) return;
  const configured = [['constraints'], ['routerOptions', 'constraints']].map((path) => dig(app.initialConfig, path));
  const strategies = configured.flatMap((given) => (isObject(given) ? (Object.values(given) as Strategy[]) : []));
  custom.set(app.server, strategies);
  const add = app.addConstraintStrategy;
  app.addConstraintStrategy = function addAndLearn(this: FastifyInstance, strategy): void {
    add.call(this, strategy);
    strategies.push(strategy as unknown as Strategy);
  };
}

/** What the router compared the routes' constraints with. Without it, `findRoute` finds no constrained route. */
export function constraintsOf(app: FastifyInstance, req: IncomingMessage): Record<string, unknown> {
  const constraints: Record<string, unknown> = {};
  for (const strategy of [...BUILT_IN, ...(custom.get(app.server) ?? [])]) {
    // One with three parameters is asynchronous, and may query a database. A wrong method stays a 404 there.
    if (!app.hasConstraintStrategy(strategy.name) || strategy.deriveConstraint.length === 3) continue;
    try {
      constraints[strategy.name] = strategy.deriveConstraint(req);
    } catch {
      // The router calls a strategy only if a route uses it, so this one need not work for every request.
    }
  }
  return constraints;
}
