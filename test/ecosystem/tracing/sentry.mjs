import * as Sentry from '@sentry/node';
import { run } from './app.mjs';

const { toSentry } = await import(process.env.HOOK);
const names = ['declined', 'sync', 'async', 'async', 'stream', 'unknown'];
const { lines } = await run(toSentry, names, `?q=${process.env.SECRET}`);
await Sentry.close();
console.log(JSON.stringify({ lines, items: globalThis.sentToSentry }));
