import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync } from 'node:fs';
import { createErrorHandler } from 'errmatch';
import { registerCrashHandler } from 'errmatch/node';
import { expect, test } from 'vitest';

const CRASH = "setInterval(() => {}, 100); setTimeout(() => { throw new Error('Timer bug, password=hunter2'); });";

/** Runs a program that has a crash handler. Each argument is source code. */
function run({ options = '{}', handler = '{}', body = CRASH, stdout = 'pipe' }) {
  const program = `
    import { Writable } from 'node:stream';
    import { createErrorHandler } from 'errmatch';
    import { registerCrashHandler } from 'errmatch/node';
    import { destination, pino } from 'pino';
    import winston from 'winston';
    const slow = new Writable({ write: (line, _, done) => setTimeout(() => process.stdout.write(line, done), 50) });
    const errors = createErrorHandler(${handler});
    registerCrashHandler(errors, ${options});
    ${body}`;
  const result = spawnSync(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', program], {
    encoding: 'utf8',
    timeout: 20_000,
    killSignal: 'SIGKILL',
    stdio: ['ignore', stdout, 'pipe'],
  });
  const lines = (result.stdout ?? '')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return { ...result, lines };
}

test('the cleanup starts only when a slow logger has written the line', () => {
  const options = `{ cleanup: async () => { console.log('"closing"'); await new Promise((done) => setTimeout(done, 50)); console.log('"closed"'); } }`;
  expect(run({ options, handler: '{ logger: pino(slow) }' })).toMatchObject({
    status: 1,
    stderr: '',
    lines: [{ level: 60 }, 'closing', 'closed'],
  });
});

test.each([
  ['throws', "() => { throw new Error('Close failed'); }", 'Close failed'],
  ['rejects', "() => Promise.reject(new Error('Close failed'))", 'Close failed'],
  [
    'throws in a callback',
    "() => new Promise((done) => setTimeout(() => { setTimeout(done); throw new Error('Close failed'); }))",
    'Close failed',
  ],
  ['never settles', '() => new Promise(() => {})', 'did not finish in 300 ms'],
  ['never returns', '() => { for (;;); }', '300'],
])('a cleanup that %s gets a line, and the exit code is 1', (_, cleanup, message) => {
  expect(run({ options: `{ cleanup: ${cleanup}, timeout: 300 }`, handler: '{ logger: pino(slow) }' })).toMatchObject({
    status: 1,
    lines: [{ level: 60 }, { context: { origin: 'cleanup' }, err: { message: expect.stringContaining(message) } }],
  });
});

test.each(['() => process.exit(0)', '() => { process.exitCode = 0; }', 'async () => { await 0; process.exit(0); }'])(
  'the exit code is 1 after %s',
  (cleanup) => {
    expect(run({ options: `{ cleanup: ${cleanup} }` })).toMatchObject({ status: 1, lines: [{ level: 60 }] });
  },
);

test
  .runIf(existsSync('/dev/full'))
  .each([
    '{}',
    '{ logger: pino() }',
    '{ logger: pino(destination({ sync: true })) }',
    '{ logger: winston.createLogger({ transports: [new winston.transports.Console()] }) }',
    "{ logger: pino({ level: 'silent' }) }",
    '{ logger: winston.createLogger({ silent: true }) }',
    '{ logger: winston.createLogger({ transports: [new winston.transports.Console({ silent: true })] }) }',
  ])('if the line cannot be written with %s, the redacted crash goes to stderr', (handler) => {
  const stdout = openSync('/dev/full', 'w');
  const { status, stderr } = run({ handler, stdout });
  closeSync(stdout);
  expect([status, JSON.parse(stderr).err.message]).toEqual([1, 'Timer bug, password=[redacted]']);
});

test.runIf(existsSync('/dev/full'))(
  'a full disk that is itself the crash does not keep the process from exiting',
  () => {
    const body = "for (let n = 0; n < 50; n++) errors.report(new Error('x'.repeat(1000)));";
    const { status, stderr } = run({
      handler: "{ logger: pino(destination({ dest: '/dev/full', sync: false })) }",
      body,
    });
    expect([status, JSON.parse(stderr).err.code]).toEqual([1, 'ENOSPC']);
  },
);

test('lines that a cleanup logs before it calls process.exit are flushed', () => {
  const handler = '{ logger: (globalThis.logger = pino(destination({ sync: false, minLength: 16000 }))) }';
  const options = "{ cleanup() { logger.info('Closed'); process.exit(0); } }";
  expect(run({ handler, options })).toMatchObject({ status: 1, lines: [{ level: 60 }, { msg: 'Closed' }] });
});

test.each([
  ['ends', '', '{}'],
  ['ends, with a slow logger', '', '{ logger: pino(slow) }'],
  ['exits', 'process.exit(3)', '{}'],
  [
    'exits, with a buffered logger',
    'process.exit(3)',
    '{ logger: pino(destination({ sync: false, minLength: 16000 })) }',
  ],
  ['crashes', CRASH, '{ logger: pino(slow) }'],
])('the omitted lines are counted once when the process %s', (_, ending, handler) => {
  const body = `for (let n = 0; n < 50; n++) errors.report(new Error('A row failed')); ${ending}`;
  const { lines } = run({ handler: `{ linesPerMinute: 2, ...${handler} }`, body });
  expect(lines.filter(({ level }) => level === 50).map(({ problem }) => problem.linesOmitted)).toEqual([
    undefined,
    undefined,
    48,
  ]);
});

test.each([{ cleanup: 'close' }, { timeout: 0 }, { timeout: Number.POSITIVE_INFINITY }, { cleanUp() {} }])(
  '%j is refused',
  (options) => {
    expect(() => registerCrashHandler(createErrorHandler(), options)).toThrow(
      /^errmatch: registerCrashHandler: .*(cleanup|timeout)/,
    );
  },
);
