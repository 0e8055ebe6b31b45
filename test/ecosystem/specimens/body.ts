import {
  badJson,
  CANARY,
  collection,
  input,
  load,
  post,
  serve,
  through,
  upload,
  viaExpress,
  viaFastify,
} from './harness.js';

const { all, add } = collection();
export default all;

add('body-parser.json', 'body-parser', (b) => through(b.json(), post(badJson)));
add('body-parser.too-large', 'body-parser', (b) => through(b.json({ limit: 10 }), post(JSON.stringify(input()))));
add('body-parser.charset', 'body-parser', (b) =>
  through(b.json(), post(JSON.stringify(input()), 'application/json; charset=bogus')),
);
add('multer.too-large', 'multer', (m) => through(m({ limits: { fileSize: 10 } }).single('file'), upload('file')));
add('multer.unexpected', 'multer', (m) => through(m().single('file'), upload('other')));
add('multer.truncated', 'multer', (m) =>
  through(m().single('file'), post('--x\r\n', 'multipart/form-data; boundary=x')),
);
add('koa-bodyparser.json', '@koa/bodyparser', async (_, { bodyParser }) => {
  const app = new (await load('koa'))();
  await serve(
    (req, res, fail) => bodyParser()(app.createContext(req, res), async () => {}).then(() => fail(), fail),
    post(badJson),
  );
});
add('formidable.too-large', 'formidable', async (formidable) => {
  const { Writable } = await import('node:stream');
  const form = formidable({
    maxFileSize: 10,
    fileWriteStreamHandler: () => new Writable({ write: (_c, _e, done) => done() }),
  });
  await serve((req, _res, fail) => form.parse(req, (e) => fail(e)), upload('file'));
});
add('fastify.json', 'fastify', (F) => viaFastify(F, {}, badJson));
add('fastify.too-large', 'fastify', (F) => viaFastify(F, { bodyLimit: 10 }, input()));
add('express.bad-param', 'express', () =>
  viaExpress((app) => app.get('/:token', (_q, res) => res.end()), {}, `/${CANARY}%E0`),
);
