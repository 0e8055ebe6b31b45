import type { Decision } from '../errors/failure.js';
import { attempt, type Fault } from '../errors/fault.js';
import { isOwnIssueList, limitGivenIssues } from '../errors/issues.js';
import type { Meaning } from '../errors/meaning.js';
import { isCode, isFreeMember, isLevel, type Level, titleOf } from '../errors/meaning.js';
import { isValidationFailure } from '../errors/validation-failed.js';
import { cleanHeaders } from '../http/headers.js';
import { namesOf } from '../http/status.js';
import type { Fields } from '../libraries/library.js';
import { isObject } from '../support/read.js';
import type { Match } from './user-rules.js';

export interface FailureSettings {
  readonly typeBase: string;
  readonly validationStatus: number;
  readonly levels: ReadonlyMap<string, Level>;
}

const asText = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined);

function levelOf(status: number, code: string, own: unknown, levels: ReadonlyMap<string, Level>): Level {
  const configured = levels.get(code) ?? levels.get(String(status)) ?? levels.get(status < 500 ? '4xx' : '5xx');
  return configured ?? (isLevel(own) ? own : status < 500 ? 'warn' : 'error');
}

function membersOf(data: unknown, faults: Fault[]): Record<string, unknown> {
  const members: Record<string, unknown> = {};
  if (!isObject(data)) return members;
  for (const name of Object.keys(data)) {
    if (!isFreeMember(name)) continue;
    members[name] = attempt(`data.${name}`, faults, () => (data as Fields)[name]);
  }
  return members;
}

/** The issues that the app gave a `ValidationFailed` by hand get the limits that a validator's have. */
function dataWithinLimits(meaning: Meaning, faults: Fault[]): unknown {
  const { data } = meaning;
  if (!isValidationFailure(meaning) || !Array.isArray(data?.errors) || isOwnIssueList(data.errors)) return data;
  return { ...data, ...attempt('data.errors', faults, () => limitGivenIssues(data.errors, data.errorsOmitted ?? 0)) };
}

/** Fills in a meaning's defaults. A part that is not valid is dropped and added to `faults`, and the status stands. */
export function toFailure({ rule, meaning }: Match, settings: FailureSettings, faults: Fault[]): Decision {
  const status = isValidationFailure(meaning) ? settings.validationStatus : meaning.status;
  const ownCode = isCode(meaning.code) ? meaning.code : undefined;
  if (meaning.code !== ownCode) {
    faults.push({ during: `rule "${rule}"`, error: 'Its code is not a valid one, and was dropped.' });
  }
  const code = ownCode ?? namesOf(status).code;
  const onInvalidHeader = (name: string): void =>
    void faults.push({
      during: 'headers',
      error: `The header ${JSON.stringify(name)} is not valid HTTP, and was dropped.`,
    });
  return {
    status,
    code,
    type: ownCode ? settings.typeBase + ownCode : 'about:blank',
    title: asText(meaning.title) ?? (ownCode ? titleOf(ownCode) : namesOf(status).title),
    detail: asText(meaning.detail),
    data: membersOf(dataWithinLimits(meaning, faults), faults),
    headers: attempt('headers', faults, () => cleanHeaders(meaning.headers, onInvalidHeader)) ?? {},
    level: levelOf(status, code, meaning.level, settings.levels),
    runbook: asText(meaning.runbook),
    rule,
    fingerprint: asText(meaning.fingerprint)?.slice(0, 128),
    context: meaning.context,
  };
}
