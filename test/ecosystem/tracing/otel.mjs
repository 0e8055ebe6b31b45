import { recordOnSpan } from 'errmatch/otel';
import { run } from './app.mjs';

const { provider } = await import(process.env.SETUP);
const spans = [];
// This is where ConsoleSpanExporter writes.
console.dir = (span) => spans.push(span);

const { results } = await run(recordOnSpan, ['declined', 'sync', 'async', 'reported', 'stream', 'unknown']);
const withoutHook = await run([], ['async']);
await provider.forceFlush();
console.log(JSON.stringify({ results, withoutHook: withoutHook.results[0], spans }));
