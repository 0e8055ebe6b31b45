import { types } from 'node:util';
import { definitionOf } from '../errors/define.js';
import { type Fault, synchronous } from '../errors/fault.js';
import { isErrorStatus, type Meaning } from '../errors/meaning.js';
import { causesOf, pick, read, readText } from '../errors/read.js';
import { definedMeaning } from '../rules/defined.js';
import { findDeliberate } from '../rules/deliberate.js';
import { findUpstream, recognise } from '../rules/index.js';
import type { Disclosure, Known } from '../rules/known.js';
import { bareStatusRules, findPresetStatus } from '../rules/status.js';
import { createFailureMaker, type Failure, type FailureSettings } from './failure.js';
import { createFinder } from './finder.js';
import { isCatchAll, type Rule } from './rule.js';

interface ClassifierSettings extends FailureSettings {
  readonly rules: readonly Rule[];
  readonly trustStatus: boolean;
}

type NamedRule = Rule & { readonly name: string };

/** A rule that matched, and the value that it matched: the thrown one, or one of its causes. */
type Match = readonly [rule: NamedRule | Known, value: unknown];

type OnThrow = (rule: NamedRule, error: unknown) => void;

const UNEXPECTED: Meaning = { status: 500 };

/** Gives each thrown value one meaning. It never throws: faults in the user's rules are added to `faults`. */
export function createClassifier(
  settings: ClassifierSettings,
): (thrown: unknown, faults: Fault[], presetStatus?: number) => Failure {
  const rules = settings.rules.map((rule, at): NamedRule => ({ ...rule, name: rule.name ?? `rules[${at}]` }));
  const catchAll = rules.find(isCatchAll);
  const findOwn = createFinder(rules.filter((rule) => rule !== catchAll));
  const findOwnInCauses = createFinder(rules.filter((rule) => rule !== catchAll && rule.causes));
  const toFailure = createFailureMaker(settings);

  const isInUse = (found: Known | Disclosure | undefined): found is Known =>
    found !== undefined && 'map' in found && (settings.trustStatus || !bareStatusRules.includes(found));

  /** For a value that no rule took as it is. */
  function indirectMatch(thrown: unknown, note: OnThrow, presetStatus: number | undefined): Match | undefined {
    for (const cause of causesOf(thrown)) {
      const inner = findOwnInCauses(cause, note) ?? findUpstream(cause);
      if (inner) return [inner, cause];
    }
    const preset = settings.trustStatus && findPresetStatus(thrown, presetStatus);
    if (preset) return [preset, thrown];
    return catchAll && [catchAll, catchAll.target === Error ? asError(thrown) : thrown];
  }

  function apply(rule: NamedRule, value: unknown, faults: Fault[]): Failure {
    try {
      return toFailure(toMeaning(synchronous(rule.map(value as never)), faults), rule.name, faults);
    } catch (error) {
      faults.push({ during: `rule "${rule.name}"`, error });
      return toFailure(UNEXPECTED, 'unexpected', faults);
    }
  }

  return (thrown, faults, presetStatus) => {
    // A careless guard throws on the errors that it was not written for. That must not cost them their meaning.
    const note: OnThrow = (rule, error) => {
      if (!rule.shipped) faults.push({ during: `rule "${rule.name}"`, error });
    };
    const direct = findOwn(thrown, note) ?? recognise(thrown);
    if (isInUse(direct)) return apply(direct, thrown, faults);
    const indirect = indirectMatch(thrown, note, presetStatus);
    if (indirect) return apply(...indirect, faults);
    return toFailure(UNEXPECTED, 'unexpected', faults, direct === undefined);
  };
}

function toMeaning(outcome: unknown, faults: Fault[]): Meaning {
  const definition = definitionOf(outcome);
  if (definition && typeof outcome === 'object') return definedMeaning(outcome as object, definition, faults);
  // Any other Error gives only its status: its `headers` and `data` may be another service's.
  const meaning =
    outcome instanceof Error ? (findDeliberate(outcome)?.map(outcome as never) ?? pick(outcome, ['status'])) : outcome;
  if (isErrorStatus(read(meaning, 'status'))) return meaning as Meaning;
  throw new TypeError('It must return a defined error, an HttpError, or an object with a status from 400 to 599.');
}

/** `rule(Error, …)` is a catch-all, so its callback gets an Error whatever was thrown. */
export function asError(thrown: unknown): Error {
  // Under Jest, Node's own errors come from another realm, and fail `instanceof`.
  if (types.isNativeError(thrown)) return thrown;
  try {
    if (thrown instanceof Error) return thrown;
  } catch {
    // A revoked proxy.
  }
  const message = typeof thrown === 'string' ? thrown : readText(thrown, 'message');
  return new Error(message ?? 'A value that is no Error was thrown.', { cause: thrown });
}
