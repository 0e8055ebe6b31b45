import { inspect } from 'node:util';
import { CANARY } from '../../specimens/harness.js';

/** The canary as it is, in hex, as a list of bytes, and in base64 at each alignment. */
const bytes = Buffer.from(CANARY);
const base64 = [0, 1, 2].map((skip) => bytes.subarray(skip, skip + 9).toString('base64'));
const FORMS = new RegExp(
  ['canary', 's3cret', bytes.toString('hex'), bytes.subarray(0, 6).join(), ...base64].join('|'),
  'i',
);

function leaksIn(value, at: string): string[] {
  if (typeof value === 'string') return FORMS.test(value) ? [at] : [];
  return Object.entries(value ?? {}).flatMap(([key, inner]) => [
    ...leaksIn(key, `${at}.<key>`),
    ...leaksIn(inner, `${at}.${key}`),
  ]);
}

const without = (keys: string[], value) =>
  JSON.stringify(value, (key, inner) => (keys.includes(key) ? undefined : inner));

/** Not as a part of a longer word or number: "age" is not in "message", nor "timeout" in "upstream_timeout". */
function mentions(text: string, wanted: string) {
  const [before, after] = [/^[a-z\d]/.test(wanted) ? '(?<!\\w)' : '', /\d$/.test(wanted) ? '(?!\\d)' : ''];
  return new RegExp(before + wanted.replace(/[$.*+?()[\]]/g, '\\$&') + after).test(text.replaceAll('\\n', ' '));
}

/** What is wrong with a response and its log lines, by kind. Empty if nothing is. */
export function judge({ want, mustLog, mustSend }, { status, headers, body }, lines: string[]) {
  const log = lines.map((line) => JSON.parse(line));
  const verdicts: Record<string, string> = {};
  if (!want.includes(status)) verdicts.status = `${status}, want ${want.join('/')}`;
  if (mustSend && !headers[mustSend]) verdicts.header = `no ${mustSend}`;

  const leaks = [
    ...leaksIn(body, 'body'),
    ...leaksIn(headers, 'headers'),
    ...log.flatMap((line) => leaksIn(line, 'log')),
  ];
  if (!leaks.length && FORMS.test(lines.join())) leaks.push('log');
  if (leaks.length) verdicts.leak = leaks.join(', ');

  // Stacks do not count: a 4xx has none, and a storm drops them.
  const kept = without(['stack', 'time', 'instance', 'fingerprint'], log);
  if (!mentions(kept, mustLog)) verdicts.reason = `the line lacks "${mustLog}"`;
  return verdicts;
}

/** What SPECIMEN_DUMP records of an error and its log lines. */
export function evidence(thrown, lines: string[]) {
  const error = inspect(thrown, { depth: 3, breakLength: Infinity })
    .replace(/\n\s+(at .*?|\.\.\. \d+ lines matching .*?)( \{| \[|,)?$/gm, '$2')
    .replace(/\s*\n\s*/g, ' ');
  return {
    error: error.slice(0, 1500),
    frames: (String(thrown?.stack).match(/(?<=^\s+at ).*/gm) ?? []).slice(0, 4),
    log: lines.map((line) => JSON.parse(without(['stack'], JSON.parse(line)))),
  };
}
