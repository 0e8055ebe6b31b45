// npm run demo:services   makes a refused order and a failing one, and follows each from the gateway's log line
import { createErrorHandler } from 'errmatch';
import { pino } from 'pino';
import { startServices } from './start.js';

interface Line {
  service: string;
  msg: string;
  problem: { instance: string };
  upstream?: { instance?: string };
  err: { type: string; message: string };
}

// This list stands in for the store that collects the logs of all services.
const lines: Line[] = [];
const logger = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
const { url, stop } = await startServices((service) => createErrorHandler({ logger: logger.child({ service }) }));

function printTrail(instance: string | undefined): void {
  const line = lines.find(({ problem }) => problem.instance === instance);
  if (!line) return;
  console.log(`  ${line.service}: ${line.msg} (${line.err.type}: ${line.err.message})`);
  printTrail(line.upstream?.instance);
}

for (const [what, item] of Object.entries({ 'A refused order': 'mouse', 'A failing order': 'cable' })) {
  const body = JSON.stringify({ item, quantity: 2 });
  console.log(`\n━━ ${what}: POST /checkout ${body}`);
  const response = await fetch(`${url}/checkout`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
  });
  const problem = JSON.parse(await response.text());
  console.log(`The customer got ${response.status}:`, problem);
  console.log('The trail from that instance:');
  printTrail(problem.instance);
}
stop();
