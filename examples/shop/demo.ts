// npm run demo                      sends requests to the shop on each framework, and prints what comes back
// npm run demo -- --serve fastify   keeps one running, for curl (--port 3000 to choose the port)
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { inspect, parseArgs } from 'node:util';
import { createErrorHandler, type ErrorHandler } from 'errmatch';
import { pino } from 'pino';
import { start as express } from './express.js';
import { start as fastify } from './fastify.js';
import { start as hono } from './hono.js';
import { start as koa } from './koa.js';

type Start = (errors: ErrorHandler, port?: number) => Promise<Server>;

const FRAMEWORKS: Readonly<Record<string, Start>> = { express, fastify, koa, hono };

const REQUESTS: readonly (readonly [what: string, method: string, path: string, body?: string])[] = [
  ['A success', 'POST', '/items/1/purchase', '{"quantity":2}'],
  ['A business error', 'POST', '/items/2/purchase', '{"quantity":1}'],
  ['An unknown item', 'GET', '/items/9'],
  ['Invalid input', 'POST', '/items/1/purchase', '{"quantity":"two"}'],
  ['A bug', 'GET', '/report'],
];

async function originOf(server: Server): Promise<string> {
  if (!server.listening) await once(server, 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Stacks are shortened to their first frame. */
function print(label: string, json: string): void {
  const value: unknown = JSON.parse(json, (key, member) =>
    key === 'stack' ? `…${member.split('\n')[1].replace(/\(.*\//, '(')} …` : member,
  );
  const text = inspect(value, { depth: 5, breakLength: 100, compact: 4, colors: process.stdout.isTTY });
  console.log(`  ${label.padEnd(5)}${text.replaceAll('\n', '\n       ')}`);
}

async function tour(name: string, start: Start): Promise<void> {
  const lines: string[] = [];
  const logger = pino({ base: null, timestamp: false }, { write: (line: string) => lines.push(line) });
  const server = await start(createErrorHandler({ logger }));
  const origin = await originOf(server);
  console.log(`\n━━ ${name} ${'━'.repeat(90 - name.length)}`);
  for (const [what, method, path, body] of REQUESTS) {
    const response = await fetch(origin + path, {
      method,
      ...(body && { body, headers: { 'content-type': 'application/json' } }),
    });
    console.log(`\n${what}: ${method} ${path} ${body ?? ''}`);
    print(String(response.status), await response.text());
    for (const line of lines.splice(0)) print('log', line);
  }
  server.close();
  server.closeAllConnections();
}

const { serve, port = '0' } = parseArgs({ options: { serve: { type: 'string' }, port: { type: 'string' } } }).values;

if (serve === undefined) {
  for (const [name, start] of Object.entries(FRAMEWORKS)) await tour(name, start);
} else {
  const start = FRAMEWORKS[serve];
  if (!start) throw new Error(`--serve takes one of ${Object.keys(FRAMEWORKS).join(', ')}.`);
  const origin = await originOf(await start(createErrorHandler({ typeBase: '/errors#' }), Number(port)));
  console.log(`The shop is on ${origin}, and explains its errors at ${origin}/errors. Try:`);
  console.log(`  curl -i ${origin}/items/2/purchase -H 'content-type: application/json' -d '{"quantity":1}'`);
}
