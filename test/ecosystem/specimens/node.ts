import { badJson, CANARY, collection, internal, load } from './harness.js';

const { all, add } = collection();
export default all;

add('fs.ENOENT', 'node', async () =>
  (await load('node:fs/promises')).readFile(new URL('no-such-file', import.meta.url)),
);
add('URIError', 'node', () => decodeURIComponent(`${CANARY}%E0`));
add('JSON.parse', 'node', () => JSON.parse(badJson));
add('AggregateError', 'node', () =>
  Promise.any([Promise.reject(new Error(internal)), Promise.reject(new TypeError('second'))]),
);
add('vm', 'node', async () => (await load('node:vm')).runInNewContext('null.property'));
add('DOMException', 'node', () => structuredClone(Symbol('uncloneable')));
add('URL', 'node', () => new URL(`not a url?token=${CANARY}`));
