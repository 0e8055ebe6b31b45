// How well fingerprints group the faults of a small Express app. The corpus is model-labelled: see grouping/faults.ts.
// GROUPING_REPORT=1 prints the figures, and every wrong merge and split.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { layOut } from './grouping/builds.js';
import { brokenDependencies } from './grouping/dependencies.js';
import { faults } from './grouping/faults.js';
import { changed, type Occurrence, provoke, score } from './grouping/measure.js';

const FAULTS = Object.keys(faults).length;
const runs: Record<string, Occurrence[]> = {};

function report() {
  const text = [`${FAULTS} faults, ${runs.sources.length} occurrences`];
  for (const name of ['sources', 'compiled', 'minified', 'redeployed']) {
    const { precision, recall, mistakes } = score(runs[name]);
    text.push(`== ${name}: precision ${precision.toFixed(3)}, recall ${recall.toFixed(3)}`, mistakes);
  }
  for (const [before, after] of [
    ['sources', 'compiled'],
    ['minified', 'redeployed'],
  ]) {
    const moved = changed(runs[before], runs[after]);
    text.push(`== ${before} to ${after}: ${FAULTS - moved.length} of ${FAULTS} keep their fingerprint`, ...moved);
  }
  process.stdout.write(`${text.join('\n')}\n`);
}

beforeAll(async () => {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'grouping-')));
  const dependencies = await brokenDependencies();
  try {
    const env = { ...dependencies.env, DATA_DIR: join(dir, 'data') };
    await Promise.all(
      Object.entries(await layOut(dir)).map(async ([name, build]) => {
        runs[name] = await provoke(build, env);
      }),
    );
  } finally {
    dependencies.close();
    rmSync(dir, { recursive: true, force: true });
  }
  if (process.env.GROUPING_REPORT === '1') report();
}, 60_000);

describe('the corpus', () => {
  it('logs one line with a fingerprint for each request, in every build', () => {
    const expected = Object.entries(faults).flatMap(([fault, calls]) => calls.map(() => [fault, expect.any(String)]));
    for (const run of Object.values(runs)) expect(run.map((one) => [one.fault, one.fingerprint])).toEqual(expected);
  });

  it('has an edit that renames the minified functions', () => {
    const helper = (run: Occurrence[]) => run[0].frames[0].split(' ')[0];
    expect(helper(runs.compiled)).toBe('invariant');
    expect(helper(runs.redeployed)).not.toBe(helper(runs.minified));
  });
});

describe.each(['sources', 'compiled'])('fingerprints of the %s', (name) => {
  it.each(['precision', 'recall'])('have a pairwise %s of at least 0.92', (measure) => {
    const result = score(runs[name]);
    expect(result[measure], result.mistakes).toBeGreaterThanOrEqual(0.92);
  });
});

it('gives .ts sources and their .js build, moved and with shifted lines, the same fingerprints', () => {
  expect(changed(runs.sources, runs.compiled)).toEqual([]);
});

// With no names, and the libraries in the app's own file, there is less to go on, so the bar is lower.
describe('a minified bundle with no source maps', () => {
  it('keeps nine in ten fingerprints across an unrelated edit', () => {
    const moved = changed(runs.minified, runs.redeployed);
    expect(1 - moved.length / FAULTS, moved.join('\n')).toBeGreaterThanOrEqual(0.9);
  });

  it.each(['precision', 'recall'])('has a pairwise %s of at least 0.8', (measure) => {
    for (const result of [score(runs.minified), score(runs.redeployed)]) {
      expect(result[measure], result.mistakes).toBeGreaterThanOrEqual(0.8);
    }
  });
});
