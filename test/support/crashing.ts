// Run as a child process: crashing.ts <destination> <way to fail> <file>
import { appendFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { createErrorHandler, httpError } from 'errmatch';
import { registerCrashHandler } from 'errmatch/node';
import { destination, multistream, pino, transport } from 'pino';

const [kind, way, file] = process.argv.slice(2);
const slowly = (line, _encoding, done) => setTimeout(() => done(appendFileSync(file, line)), 100);
const broken = () => {
  throw new Error('the disk is full');
};
const LOGGERS = {
  stdout: () => undefined,
  buffered: () => pino(destination({ dest: file, sync: false, minLength: 8192 })),
  worker: () => pino(transport({ target: 'pino/file', options: { destination: file } })),
  stream: () => pino(new Writable({ write: slowly })).child({}),
  multistream: () => pino({}, multistream([{ stream: new Writable({ write: slowly }) }])),
  noFatal: () =>
    pino({ useOnlyCustomLevels: true, customLevels: { debug: 20, info: 30, warn: 40, error: 60 } }, destination(file)),
  broken: () => pino({}, { write: broken }),
};

registerCrashHandler(createErrorHandler({ logger: LOGGERS[kind]() }));
setInterval(() => {}, 1000);
if (way === 'reject') for (const n of [1, 2]) Promise.reject(httpError(404, `crash ${n}`));
else
  setImmediate(() => {
    throw new Error('crash 1');
  });
