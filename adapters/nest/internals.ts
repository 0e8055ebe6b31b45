// Nest's public hooks are not enough. A global interceptor runs outside the app's own, which would see the Result, and
// it sends every request through RxJS. No hook sees the pipes of a parameter. All use of its private parts is here.
import type { ExceptionFilter, INestApplication } from '@nestjs/common';
import { setupError } from '../../src/support/checks.js';
import { dig, read } from '../../src/support/read.js';

type Method = (...args: never[]) => unknown;

/** Replaces a method of one of the objects with which this app builds its routes. Other apps are not affected. */
function replace<Fn extends Method>(
  app: INestApplication,
  part: string,
  name: string,
  wrap: (original: Fn) => Fn,
): void {
  const holder = dig(app, ['routesResolver', 'routerExplorer', 'executionContextCreator', part]);
  const original = read(holder, name);
  // To carry on would send each returned error as a 200.
  if (typeof original !== 'function')
    throw setupError(
      'registerErrorHandler',
      `this version of Nest is not supported, because it has no ${part}.${name}.`,
    );
  Reflect.set(holder as object, name, wrap(original.bind(holder)));
}

type Intercept = (
  interceptors: unknown,
  args: unknown[],
  instance: unknown,
  callback: unknown,
  next: () => Promise<unknown>,
  type: unknown,
) => unknown;

/** Maps what each controller method returns, before any interceptor sees it. */
export function mapReturnValues(app: INestApplication, map: (value: unknown) => unknown): void {
  replace<Intercept>(
    app,
    'interceptorsConsumer',
    'intercept',
    (intercept) => (interceptors, args, instance, callback, next, type) =>
      intercept(interceptors, args, instance, callback, () => next().then(map), type),
  );
}

type Sse = (events: unknown, response: object, ...rest: unknown[]) => unknown;

/** Maps the Observable of each `@Sse` route, after every interceptor. */
export function mapEventStreams(app: INestApplication, map: (events: unknown, response: object) => unknown): void {
  replace<Sse>(app, 'responseController', 'sse', (sse) => (events, response, ...rest) => {
    const mapped = Promise.resolve(events).then((settled) => map(settled, response));
    return sse(mapped, response, ...rest);
  });
}

/** Visits each pipe when a route is built: global, on a controller, on a method or on a parameter. */
export function visitPipes(app: INestApplication, visit: (pipe: object) => void): void {
  replace<(...args: unknown[]) => object[]>(
    app,
    'pipesContextCreator',
    'createConcreteContext',
    (create) =>
      (...args) => {
        const pipes = create(...args);
        pipes.forEach(visit);
        return pipes;
      },
  );
}

/** Whether this is `ValidationPipe` or `StandardSchemaValidationPipe`, and the app gave it no `exceptionFactory`. */
export function hasDefaultExceptionFactory(pipe: object): boolean {
  const create = read(pipe, 'createExceptionFactory');
  if (typeof create === 'function') return String(create.call(pipe)) === String(read(pipe, 'exceptionFactory'));
  return 'formatIssueMessages' in pipe && dig(pipe, ['options', 'exceptionFactory']) === undefined;
}

/** Nest tries the newest global filter first. Ours goes to the other end, behind those from `APP_FILTER`. */
export function addLastFilter(app: INestApplication, filter: ExceptionFilter): void {
  app.useGlobalFilters(filter);
  const filters = dig(app, ['config', 'globalFilters']);
  if (Array.isArray(filters)) filters.unshift(filters.pop());
}

/**
 * Keeps Nest from adding its own error and not-found handlers to Express or Fastify. They replace a parser's error with
 * one that quotes the body, and they cannot tell a wrong method from an unknown path.
 */
export function keepPlatformHandlers(app: INestApplication): void {
  const skip = (): void => undefined;
  Object.assign(app.getHttpAdapter(), { setErrorHandler: skip, setNotFoundHandler: skip });
}

export const hasStarted = (app: INestApplication): boolean => read(app, 'isInitialized') === true;
