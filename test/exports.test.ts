import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';

// Every name here is released, and stays. Add to the list; never take from it.
const RELEASED = {
  errmatch: [
    'byCause rulesFor createErrorHandler databaseInputRules databaseRules defineError httpError issuePath jwtRules MethodNotAllowed RouteNotFound rule shape validate',
    'err errAsync match ok okAsync P Result ResultAsync safeTry',
    'AllCovered DefinedError DefinedErrorClass ErrorEvent ErrorHandler ErrorHandlerOptions ErrorResponse Everything Exactly Failure',
    'HttpError Level Meaning Problem RequestInfo Rule Schema ValidationFailed ValidationIssue',
  ],
  'errmatch/express': ['errorMiddleware requestInfo mountRoutes registerErrorHandler resultHandler FromResult'],
  'errmatch/fastify': [
    'mountRoutes registerErrorHandler resultHandler resultResponder requestInfo serverOptions FromResult Respond',
  ],
  'errmatch/koa': ['errorMiddleware mountRoutes registerErrorHandler requestInfo resultHandler FromResult'],
  'errmatch/hono': ['registerErrorHandler resultResponder requestInfo streamErrorHandler validationHook Respond'],
  'errmatch/fetch': ['requestInfo fetchHandler Wrap'],
  'errmatch/nest': ['requestInfo ErrorHandlerModule registerErrorHandler resultHandler FromResult'],
  'errmatch/node': ['requestInfo registerClientErrors registerCrashHandler'],
  'errmatch/routes': [
    'callRoute controller group provider reply route versions view',
    'Reply Route RouteContext RouteRequest RouteTable Scope',
  ],
  'errmatch/ws': ['mountWebSockets websocket SocketContext'],
  'errmatch/openapi': ['cataloguePage openApiDocument problemResponses OpenApiDocument'],
  'errmatch/client': [
    'defineError fetchResult issuePath parseProblem readProblem shape',
    'CallError DefinedError DefinedErrorClass ReceivedError ReceivedProblem Schema ValidationData ValidationIssue',
  ],
  'errmatch/otel': ['recordOnSpan'],
  'errmatch/errors': [
    'MalformedBody MalformedUrl MethodNotAllowed RouteNotFound ValidationFailed InvalidVersion UnsupportedVersion',
    'UpstreamFailed UpstreamTimeout UpstreamUnavailable TokenExpired TokenInvalid',
    'AlreadyExists DatabaseBusy InvalidValue RecordConflict RecordNotFound ReferenceConflict',
    'ValidationData ValidationIssue',
  ],
  'errmatch/testing': ['recordLines LogLine Recording'],
};

const json = (file) => JSON.parse(readFileSync(file, 'utf8'));
const { paths } = json('tsconfig.json').compilerOptions;
const program = ts.createProgram(Object.values(paths).flat(), { module: ts.ModuleKind.NodeNext, types: [] });
const checker = program.getTypeChecker();

test.each(Object.entries(RELEASED))('%s exports what was released, each with its documentation', (name, lines) => {
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(paths[name][0])));
  expect(symbols.map((symbol) => symbol.name).sort()).toEqual(lines.join(' ').split(' ').sort());

  const targets = symbols.map((symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
  );
  const ours = targets.filter((symbol) => !symbol.declarations[0].getSourceFile().fileName.includes('node_modules'));
  expect(
    ours.filter((symbol) => symbol.getDocumentationComment(checker).length === 0).map((symbol) => symbol.name),
  ).toEqual([]);
});

test('the package has each of those subpaths, and four dependencies', () => {
  const { exports, typesVersions, dependencies } = json('package.json');
  const subpaths = Object.keys(RELEASED).map((name) => name.replace('errmatch', '.'));
  expect(Object.keys(exports)).toEqual([...subpaths, './package.json']);
  expect(Object.keys(typesVersions['*'])).toEqual(subpaths.slice(1).map((path) => path.slice(2)));
  expect(Object.keys(dependencies).sort()).toEqual(['http-errors', 'neverthrow', 'pino', 'ts-pattern']);
});

const files = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('node_modules'));
const pathOf = (file) => new URL(file.fileName.replace(`${process.cwd()}/`, ''), 'file:///').pathname;
const importsOf = (file) =>
  ts
    .preProcessFile(file.text)
    .importedFiles.map(({ fileName }) =>
      fileName.startsWith('.') ? new URL(fileName, `file://${pathOf(file)}`).pathname : fileName,
    );

// From the bottom up. Folders on one line may not import each other.
const LAYERS = [
  'support',
  'http text',
  'errors',
  'match',
  'libraries',
  'classify',
  'scrub',
  'problem',
  'log',
  'options',
  'handler',
  'result',
  'index routes client otel testing',
  'openapi',
];
const folderOf = (path) => path.match(/^\/src\/([\w-]+)/)?.[1];
const layerOf = (path) => LAYERS.findIndex((line) => line.split(' ').includes(folderOf(path)));

test('each folder imports only from the layers below it, types included', () => {
  const wrong = files
    .filter((file) => folderOf(pathOf(file)))
    .flatMap((file) => {
      const own = pathOf(file);
      const isWrong = (path) => folderOf(path) && folderOf(path) !== folderOf(own) && layerOf(path) >= layerOf(own);
      return layerOf(own) < 0
        ? `${own} is in no layer`
        : importsOf(file)
            .filter(isWrong)
            .map((path) => `${own} -> ${path}`);
    });
  expect(wrong).toEqual([]);
});

test('the core uses no Node module and no Buffer', () => {
  const core = files.filter((file) => folderOf(pathOf(file)) && !/^(routes|openapi)$/.test(folderOf(pathOf(file))));
  const usesNode = (file) => importsOf(file).some((path) => path.startsWith('node:')) || /\bBuffer\./.test(file.text);
  expect([core.length > 50, core.filter(usesNode).map(pathOf)]).toEqual([true, []]);
});

test('the core imports no adapter or optional part, and an adapter no other framework', () => {
  const OPTIONAL = /^\/src\/(routes|openapi|client|otel|testing)\//;
  const framework = (path) => path.match(/(?:^|adapters\/)(express|fastify|koa|hono|nest|ws)\b/)?.[1];
  // Nest runs on Express or Fastify, so its adapter forwards to theirs.
  const isPlatform = (own, path) => framework(own) === 'nest' && /^\/adapters\/(express|fastify)\//.test(path);
  const wrong = files.flatMap((file) => {
    const own = pathOf(file);
    const isWrong = (path) =>
      (framework(path) && framework(path) !== framework(own) && !isPlatform(own, path)) ||
      (!own.includes('/adapters/') && (path.includes('/adapters/') || (OPTIONAL.test(path) && !OPTIONAL.test(own))));
    return importsOf(file)
      .filter(isWrong)
      .map((path) => `${own} -> ${path}`);
  });
  expect([files.length > 50, wrong]).toEqual([true, []]);
});

// From the bottom up, as above. `fetch` reads the connection of a Node server, and Hono and Fastify use its helpers.
const ADAPTER_LAYERS = ['node', 'routes fetch', 'express fastify koa hono ws', 'nest'];
const adapterOf = (path) => path.match(/^\/adapters\/(\w+)/)?.[1];
const adapterLayerOf = (path) => ADAPTER_LAYERS.findIndex((line) => line.split(' ').includes(adapterOf(path)));

test('each adapter imports only from the adapters below it', () => {
  const wrong = files
    .filter((file) => adapterOf(pathOf(file)))
    .flatMap((file) => {
      const own = pathOf(file);
      const isWrong = (path) =>
        adapterOf(path) && adapterOf(path) !== adapterOf(own) && adapterLayerOf(path) >= adapterLayerOf(own);
      return importsOf(file)
        .filter(isWrong)
        .map((path) => `${own} -> ${path}`);
    });
  expect(wrong).toEqual([]);
});

test.each(['express', 'fastify', 'koa', 'hono', 'nest'])("%s's register.ts leads to no route-table file", (host) => {
  const reached = new Set([`/adapters/${host}/register.ts`]);
  for (const path of reached) {
    const imports = importsOf(files.find((file) => pathOf(file) === path));
    for (const next of imports) if (next.startsWith('/')) reached.add(next.replace(/\.js$/, '.ts'));
  }
  expect([reached.size > 50, [...reached].filter((path) => /\/routes[/.]/.test(path))]).toEqual([true, []]);
});
