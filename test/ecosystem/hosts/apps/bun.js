import app, { cases } from './app.js';

const server = Bun.serve({ hostname: '127.0.0.1', port: 0, routes: { '/cases/:name': cases }, fetch: app.fetch });
console.log(server.url.href);
