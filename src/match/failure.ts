import { attempt, type Fault } from '../errors/fault.js';
import { BODY_MEMBERS, isCode, isLevel, type Level, type Meaning, titleOf } from '../errors/meaning.js';
import { isObject } from '../errors/read.js';
import { remember } from '../errors/remember.js';
import { cleanHeaders, type ResponseHeaders } from '../problem/headers.js';
import { namesOf } from '../problem/status.js';

/** A thrown value, classified. The response and the log line both follow from it. */
export interface Failure {
  readonly status: number;
  readonly code: string;
  readonly type: string;
  readonly title: string;
  readonly detail: string | undefined;
  /** Further members of the body. */
  readonly data: Readonly<Record<string, unknown>>;
  /** Those that the error, its definition or its rule asked for. */
  readonly headers: ResponseHeaders;
  readonly level: Level;
  readonly runbook: string | undefined;
  /** The rule that matched: one of yours, or `defined`, `request`, `http`, `validation`, `upstream`, `status`, `unexpected`. */
  readonly rule: string;
  /** @internal */
  readonly context: unknown;
  /** @internal */
  readonly safeMessage: string | undefined;
  /** @internal The thrown value is known to have no disclosure. */
  readonly unrecognised?: boolean;
}

export interface FailureSettings {
  readonly typeBase: string;
  readonly validationStatus: number;
  readonly levels: ReadonlyMap<string, Level>;
}

const asText = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined);

function levelOf(status: number, code: string, own: unknown, levels: ReadonlyMap<string, Level>): Level {
  const configured =
    levels.size > 0 && (levels.get(code) ?? levels.get(String(status)) ?? levels.get(status < 500 ? '4xx' : '5xx'));
  return configured || (own !== undefined && isLevel(own) ? own : status < 500 ? 'warn' : 'error');
}

function membersOf(data: unknown, faults: Fault[]): Record<string, unknown> {
  const members: Record<string, unknown> = {};
  if (!isObject(data)) return members;
  for (const name of Object.keys(data)) {
    // The last two would change how the body itself is written.
    if (BODY_MEMBERS.has(name) || name === 'toJSON' || name === '__proto__') continue;
    try {
      members[name] = (data as Record<string, unknown>)[name];
    } catch (error) {
      faults.push({ during: `data.${name}`, error });
    }
  }
  return members;
}

/** Returns the function that fills in a meaning's defaults. A faulty part is dropped and noted, and the status stands. */
export function createFailureMaker(
  settings: FailureSettings,
): (meaning: Meaning, rule: string, faults: Fault[], unrecognised?: boolean) => Failure {
  const namesFor = remember(
    (code: string) => isCode(code) && { code, type: settings.typeBase + code, title: titleOf(code) },
  );
  return (meaning, rule, faults, unrecognised) => {
    const status = meaning.validation ? settings.validationStatus : meaning.status;
    const given = meaning.code;
    const own = typeof given === 'string' && namesFor(given);
    if (!own && given !== undefined)
      faults.push({ during: `rule "${rule}"`, error: 'Its code is not a valid one, and was dropped.' });
    const { code, title } = own || namesOf(status);
    return {
      status,
      code,
      type: own ? own.type : 'about:blank',
      title: asText(meaning.title) ?? title,
      detail: asText(meaning.detail),
      data: membersOf(meaning.data, faults),
      headers: (meaning.headers && attempt('headers', faults, () => cleanHeaders(meaning.headers, faults))) || {},
      level: levelOf(status, code, meaning.level, settings.levels),
      runbook: asText(meaning.runbook),
      rule,
      context: meaning.context,
      safeMessage: meaning.safeMessage,
      unrecognised,
    };
  };
}
