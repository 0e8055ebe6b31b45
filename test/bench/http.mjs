// Server CPU time a request under wrk, on loopback, as a ratio to the scenario's first subject in the same round.
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { parseArgs, promisify } from 'node:util';
import { printTable, quantile, spread } from './statistics.mjs';

const FAILING = ['floor', 'popular', 'error-iq', 'errmatch'];
const SCENARIOS = {
  business: FAILING,
  validation: FAILING,
  unexpected: [...FAILING, 'errmatch, all stacks', 'floor + stack'],
  // `none` twice: the second shows what the noise alone amounts to.
  success: ['none', 'errmatch', 'none'],
  routes: ['by hand, 10', 'table, 10', 'by hand, 1000', 'table, 1000'],
};

const { values: flags } = parseArgs({
  options: {
    framework: { type: 'string', multiple: true, default: ['express', 'fastify', 'koa'] },
    scenario: { type: 'string', multiple: true, default: Object.keys(SCENARIOS) },
    rounds: { type: 'string', default: '11' },
  },
});

async function launch(framework, scenario, subject) {
  const child = fork(new URL('server.mjs', import.meta.url), [framework, scenario, subject], {
    env: { ...process.env, NODE_ENV: 'production' },
  });
  const died = () => {
    throw new Error(`${subject} on ${framework} exited.`);
  };
  const [port] = await once(child.once('exit', died), 'message');
  const url = `http://127.0.0.1:${port}/items/1`;
  // A subject that is set up wrongly would be measured on some other path.
  const { status } = await fetch(url);
  if (status === 404 || (status === 200) === SCENARIOS[scenario].includes('floor'))
    throw new Error(`${subject} on ${framework} answered ${status}.`);

  async function cpuTime() {
    child.send('?');
    const [{ user, system }] = await once(child, 'message');
    return user + system;
  }
  async function sample() {
    const before = await cpuTime();
    const { stdout } = await promisify(execFile)('wrk', ['-t1', '-c16', '-d1s', url]);
    return ((await cpuTime()) - before) / Number(stdout.match(/(\d+) requests in/)[1]);
  }
  return { sample, samples: [], stop: () => child.off('exit', died).disconnect() };
}

async function measure(framework, scenario) {
  const servers = await Promise.all(SCENARIOS[scenario].map((subject) => launch(framework, scenario, subject)));
  for (const server of [...servers, ...servers, ...servers]) await server.sample(); // Warms up.
  for (let round = 0; round < Number(flags.rounds); round++) {
    for (const server of round % 2 ? servers.toReversed() : servers) server.samples.push(await server.sample());
  }
  for (const server of servers) server.stop();
  const [{ samples: base }, ...others] = servers;
  return [
    framework,
    `${quantile(base, 0.5).toFixed(0)} µs`,
    ...others.map(({ samples }) => spread(samples.map((time, round) => time / base[round]))),
  ];
}

for (const scenario of flags.scenario) {
  const rows = [];
  for (const framework of flags.framework) rows.push(await measure(framework, scenario));
  printTable([scenario, ...SCENARIOS[scenario]], rows);
}
