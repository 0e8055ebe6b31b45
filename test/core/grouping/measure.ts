import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { faults } from './faults.js';

export interface Occurrence {
  fault: string;
  fingerprint: string;
  message: string;
  frames: string[];
}

/** Starts one build of the app, provokes every fault over HTTP, and reads what was logged. */
export async function provoke({ cwd, args }, env): Promise<Occurrence[]> {
  const child = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
  const exited = once(child, 'exit');
  const receive = async () => {
    const [message] = await Promise.race([once(child, 'message'), exited]);
    if (typeof message !== 'object' || !message) throw new Error(`The app in ${cwd} exited`);
    return message;
  };
  try {
    const { port } = await receive();
    const faultOf = new Map<string, string>();
    for (const [fault, calls] of Object.entries(faults)) {
      for (const { method, path, body } of calls) {
        const response = await fetch(`http://127.0.0.1:${port}${path}`, {
          method,
          headers: { 'content-type': 'application/json' },
          body: JSON.stringify(body),
        });
        if (response.status < 409) throw new Error(`${fault}: ${method} ${path} answered ${response.status}`);
        faultOf.set((await response.json()).instance, fault);
      }
    }
    child.send('lines');
    return (await receive()).map(({ problem, err }) => ({
      fault: faultOf.get(problem.instance),
      fingerprint: problem.fingerprint,
      message: `${err.type}: ${err.message}`,
      frames: (err.stack?.match(/(?<=^\s+at ).*/gm) ?? []).slice(0, 3).map((frame) => frame.replace(/[^\s(]*\//, '')),
    }));
  } finally {
    child.kill('SIGKILL');
    await exited;
  }
}

/** The first occurrence for each value of `key`. */
const distinct = (list: Occurrence[], key: keyof Occurrence) =>
  list.filter((one, i) => list.findIndex((other) => other[key] === one[key]) === i);

const show = ({ fault, fingerprint, message, frames }: Occurrence) =>
  `  ${fingerprint} [${fault}] ${message}\n      ${frames.join(' < ') || 'no frames'}`;

/** The groups by one key in which the other key differs. */
function mixed(title: string, list: Occurrence[], by: keyof Occurrence, within: keyof Occurrence) {
  return distinct(list, by)
    .map((first) => list.filter((one) => one[by] === first[by]))
    .map((group) => distinct(group, within))
    .filter((group) => group.length > 1)
    .map((group) => [title, ...group.map(show)].join('\n'));
}

/**
 * Precision is the share of pairs with one fingerprint that are one fault, and recall the share of
 * pairs of one fault that have one fingerprint.
 */
export function score(list: Occurrence[]) {
  const pairs = list.flatMap((a, i) => list.slice(i + 1).map((b) => [a, b]));
  const grouped = pairs.filter(([a, b]) => a.fingerprint === b.fingerprint);
  const right = grouped.filter(([a, b]) => a.fault === b.fault).length;
  return {
    precision: right / grouped.length,
    recall: right / pairs.filter(([a, b]) => a.fault === b.fault).length,
    mistakes: [
      ...mixed('Wrong merge:', list, 'fingerprint', 'fault'),
      ...mixed('Wrong split:', list, 'fault', 'fingerprint'),
    ].join('\n'),
  };
}

/** For each fault with an occurrence whose fingerprint differs between two runs, the first such pair. */
export function changed(before: Occurrence[], after: Occurrence[]) {
  const moved = before.filter((one, i) => one.fingerprint !== after[i].fingerprint);
  return distinct(moved, 'fault').map((one) => `Changed:\n${show(one)}\n${show(after[before.indexOf(one)])}`);
}
