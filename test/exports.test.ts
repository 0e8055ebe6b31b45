import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';

// Every name here is released, and stays. Add to the list; never take from it.
const RELEASED = {
  errmatch: [
    'createErrorHandler databaseRules defineError httpError jwtRules MethodNotAllowed RouteNotFound rule shape validate',
    'err errAsync match ok okAsync P Result ResultAsync safeTry',
    'DefinedError DefinedErrorClass ErrorEvent ErrorHandler ErrorHandlerOptions ErrorResponse Everything Exactly Failure',
    'HttpError Level Meaning Problem RequestInfo Rule Schema ValidationFailed ValidationIssue',
  ],
  'errmatch/express': ['errorMiddleware mountRoutes registerErrorHandler resultHandler FromResult'],
  'errmatch/fastify': ['mountRoutes registerErrorHandler resultHandler serverOptions FromResult'],
  'errmatch/koa': ['mountRoutes registerErrorHandler resultHandler FromResult'],
  'errmatch/node': ['registerClientErrors registerCrashHandler'],
  'errmatch/routes': [
    'callRoute controller group provider reply route versions view',
    'Reply Route RouteContext RouteRequest RouteTable Scope',
  ],
  'errmatch/ws': ['mountWebSockets websocket SocketContext'],
  'errmatch/openapi': ['cataloguePage openApiDocument problemResponses OpenApiDocument'],
  'errmatch/client': [
    'defineError fetchResult readProblem shape',
    'CallError DefinedError DefinedErrorClass ReceivedError ReceivedProblem Schema',
  ],
  'errmatch/otel': ['recordOnSpan'],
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

test('imports run one way: from adapters and optional parts to the core', () => {
  const importsOf = (file) =>
    ts
      .preProcessFile(file.text)
      .importedFiles.map(({ fileName }) =>
        fileName.startsWith('.') ? new URL(fileName, `file:///${file.fileName}`).pathname : fileName,
      );
  const OPTIONAL = /\/src\/(routes|openapi|client|otel)\//;
  const framework = (path) => path.match(/(?:^|adapters\/)(express|fastify|koa|ws)\b/)?.[1];
  const files = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('node_modules'));
  const wrong = files.flatMap((file) => {
    const own = `/${file.fileName}`;
    const isWrong = (path) =>
      (framework(path) && framework(path) !== framework(own)) ||
      (!own.includes('/adapters/') && (path.includes('/adapters/') || (OPTIONAL.test(path) && !OPTIONAL.test(own))));
    return importsOf(file)
      .filter(isWrong)
      .map((path) => `${own} -> ${path}`);
  });
  expect([files.length > 50, wrong]).toEqual([true, []]);
});

// V8 takes such a function for a method and allocates it in its old space. Made for each request, it keeps the request
// alive through every young collection, which costs Fastify a tenth more CPU. Give it a name first.
test('no function is written straight into a property', () => {
  const found = [];
  const visit = (node) => {
    const isAssignment = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken;
    if (isAssignment && !ts.isIdentifier(node.left) && ts.isFunctionLike(node.right))
      found.push(`${node.getSourceFile().fileName}: ${node.left.getText()}`);
    ts.forEachChild(node, visit);
  };
  for (const file of program.getSourceFiles()) if (!file.fileName.includes('node_modules')) visit(file);
  expect(found).toEqual([]);
});
