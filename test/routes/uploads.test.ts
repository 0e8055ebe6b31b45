import { callRoute, route } from 'errmatch/routes';
import fc from 'fast-check';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { FRAMEWORKS, serve } from '../support/server.js';

const MULTIPART = 'multipart/form-data';
const raw = (text) => ({ headers: { 'content-type': `${MULTIPART}; boundary=b` }, body: Buffer.from(text, 'latin1') });
const part = (disposition, content, more = '') =>
  `--b\r\nContent-Disposition: form-data; ${disposition}\r\n${more}\r\n${content}\r\n`;
const show = async (value) => (value instanceof File ? [value.name, value.type, await value.text()] : value);

describe.each(FRAMEWORKS)('%s', (framework) => {
  test('an upload gives fields and files, within the limit', async () => {
    const Upload = z.object({ note: z.string(), files: z.array(z.file()) });
    const upload = route('POST /', { body: { [MULTIPART]: Upload }, bodyLimit: 1000 }, ({ body }) =>
      Promise.all([body.value.note, ...body.value.files].map(show)),
    );
    const app = await serve(framework, { table: [upload] });
    const post = async (content) => {
      const body = new FormData();
      body.set('note', 'é');
      body.set('files', new File([content], 'résumé "1".txt', { type: 'text/csv' }));
      return (await fetch(app.origin, { method: 'POST', body })).json();
    };
    expect(await post('a,b')).toEqual(['é', ['résumé "1".txt', 'text/csv', 'a,b']]);
    expect((await post('x'.repeat(1000))).status).toBe(413);
    expect((await app.send('POST /', raw(part('name="note"', 'cut off')))).json).toMatchObject({
      status: 400,
      reason: 'multipart',
    });
  });

  test('the most specific media type wins over a wildcard', async () => {
    const size = (bytes) => bytes.length;
    const body = { '*/*': size, 'image/*': size, 'image/png': size, 'text/*': z.string() };
    const app = await serve(framework, { table: [route('POST /', { body }, (context) => context.body)] });
    const post = async (type) => (await app.send('POST /', { headers: { 'content-type': type }, body: 'ab' })).json;
    expect(await Promise.all(['image/png', 'image/GIF', 'text/csv', 'audio/ogg'].map(post))).toEqual([
      { type: 'image/png', value: 2 },
      { type: 'image/*', mediaType: 'image/gif', value: 2 },
      { type: 'text/*', mediaType: 'text/csv', value: 'ab' },
      { type: '*/*', mediaType: 'audio/ogg', value: 2 },
    ]);
  });
});

const read = route('POST /', { body: { [MULTIPART]: z.record(z.string(), z.unknown()) } }, ({ body }) => body.value);

test.each([
  ['text around the parts', `before\r\n${part('name="a"', '1')}--b--\r\nafter`, '1'],
  ['an empty value', `${part('name="a"', '')}--b--`, ''],
  ["a part's charset", `${part('name="a"', '\x80', 'Content-Type: text/plain; charset=windows-1252\r\n')}--b--`, '€'],
  ['_charset_', `${part('name="a"', '\xe9')}${part('name="_charset_"', 'windows-1252')}--b--`, 'é'],
  ['base64', `${part('name="a"', 'w6k=', 'Content-Transfer-Encoding: base64\r\n')}--b--`, 'é'],
  [
    'names as .NET writes them',
    `${part("name=a; filename=e; filename*=utf-8''%C3%A9", 'x--b')}--b--`,
    ['é', 'text/plain', 'x--b'],
  ],
  ['a name with no quotes', `${part('filename=\xc3\xa0 ; name=a', 'x')}--b--`, ['à', 'text/plain', 'x']],
  ['an escaped quote', `${part('filename="a\\"b"; name="a"', 'x')}--b--`, ['a"b', 'text/plain', 'x']],
  ['a file input with no file', `${part('name="a"; filename=""', '')}--b--`, undefined],
])('%s', async (_, text, expected) => {
  expect(await show((await callRoute(read, 'POST /', raw(text))).value.body.a)).toEqual(expected);
});

test.each([
  ['', 'empty'],
  ['no boundary', 'multipart'],
  [`${part('name="a"', 'x\r\n--b--more')}--b--`, 'multipart'],
  [`${part('name="a', 'x')}--b--`, 'multipart'],
  [`${part('name="a"', 'YQ==YQ==', 'Content-Transfer-Encoding: base64\r\n')}--b--`, 'multipart'],
  [`${part('filename="a"', 'x')}--b--`, 'multipart'],
  ['--b\r\nno end to the headers\r\n--b--', 'multipart'],
  [`${part('name="a"', '\xe9')}--b--`, 'charset'],
])('%j is refused', async (text, reason) => {
  expect((await callRoute(read, 'POST /', raw(text))).error.data).toEqual({ reason });
});

test('whatever the platform encodes is read back', async () => {
  const name = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !/[%\\]/.test(text));
  await fc.assert(
    fc.asyncProperty(name, fc.string({ unit: 'grapheme' }), fc.uint8Array(), async (filename, text, bytes) => {
      const body = new FormData();
      body.set('text', text);
      body.set('file', new File([bytes], filename));
      const { file, ...rest } = (await callRoute(read, 'POST /', { body })).value.body;
      expect([rest, file.name, new Uint8Array(await file.arrayBuffer())]).toEqual([{ text }, filename, bytes]);
    }),
  );
});

test.each([
  [true, (bytes) => bytes],
  [true, z.instanceof(Uint8Array)],
  [true, z.custom((value) => value.length > 0)],
  [true, v.instance(Buffer)],
  [true, z.any()],
  [false, z.object({ a: z.string().optional() })],
  [false, v.looseObject({})],
  [false, z.object({ a: z.string() }).refine(async () => true)],
])('a route gets the bytes only if it does not ask for fields: %#', async (wantsBytes, reader) => {
  const request = raw(`${part('name="a"', '1')}--b--`);
  const upload = route('POST /', { body: { [MULTIPART]: reader } }, ({ body }) => [body.value]);
  expect((await callRoute(upload, 'POST /', request)).value.body).toEqual([wantsBytes ? request.body : { a: '1' }]);
});

test.each([z.object({ map: z.file() }), z.object({ map: z.file().optional() }), v.object({ map: v.file() })])(
  'a field may have the name of a member of Buffer: %#',
  async (schema) => {
    const upload = route('POST /', { body: { [MULTIPART]: schema } }, ({ body }) => body.value.map.name);
    const request = raw(`${part('name="map"; filename="a"', '1')}--b--`);
    expect((await callRoute(upload, 'POST /', request)).value.body).toBe('a');
  },
);
