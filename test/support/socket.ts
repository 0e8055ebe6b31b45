import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';

/** Opens a WebSocket, sends the messages, and tells what came back: a refusal, or `count` messages, or all until it closed. */
export function talk(app, path, { send = [], count, headers } = {}) {
  const socket = new WebSocket(`ws://127.0.0.1:${app.port}${path}`, { headers });
  onTestFinished(() => socket.terminate());
  const received = [];
  return new Promise((resolve) => {
    socket.on('error', () => {});
    socket.on('open', () => {
      for (const message of send) socket.send(message);
    });
    socket.on('message', (data) => received.push(String(data)) === count && socket.close(1000));
    socket.on('close', (code) => resolve({ code, received }));
    socket.on('unexpected-response', async (_request, res) =>
      resolve({ status: res.statusCode, problem: JSON.parse(Buffer.concat(await res.toArray())) }),
    );
  });
}
