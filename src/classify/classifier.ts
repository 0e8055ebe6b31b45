import { definedMeaning } from '../errors/define.js';
import type { Failure } from '../errors/failure.js';
import type { Fault } from '../errors/fault.js';
import type { Meaning } from '../errors/meaning.js';
import type { BuiltInRule } from '../libraries/library.js';
import type { Rule } from '../match/rule.js';
import type { ChainEntry, ErrorChain } from './chain.js';
import { chainOf, meaningUnder } from './chain.js';
import type { FailureSettings } from './failure.js';
import { toFailure } from './failure.js';
import { matchList } from './list.js';
import { deliberateStatus, hasDefault500, presetStatus, statusField, wrappedValidation } from './status.js';
import type { Match } from './user-rules.js';
import { UNEXPECTED, UserRules } from './user-rules.js';

export interface ClassifierSettings extends FailureSettings {
  readonly rules: readonly Rule[];
  readonly trustStatus: boolean;
}

/** `preset` is the status that the app had put on the response before it threw. */
type Classifier = (chain: ErrorChain, faults: Fault[], preset?: number) => Failure;

const named = (rule: string, meaning: Meaning | undefined): Match | undefined => meaning && { rule, meaning };

const builtIn = (rule: BuiltInRule, entry: ChainEntry): Match | undefined => named(rule, meaningUnder(rule, entry));

const isTransparent = (chain: ErrorChain): boolean => chain.length > 1 && chain[0].library?.transparent === true;

const withoutFirst = (chain: ErrorChain): ErrorChain => chain.slice(1) as unknown as ErrorChain;

/** Gives each thrown value one meaning. It never throws: errors in the user's rules are added to `faults`. */
export function createClassifier(settings: ClassifierSettings): Classifier {
  const userRules = new UserRules(settings.rules);
  const { trustStatus } = settings;

  /** The order of matching. The first step that gives a meaning wins. After these come the catch-all and the 500. */
  function match(chain: ErrorChain, faults: Fault[], preset?: number, inList = false): Match | undefined {
    const [thrown] = chain;
    return (
      userRules.matchThrown(thrown, faults) ??
      named('defined', thrown.definition && definedMeaning(thrown.value, thrown.definition, faults)) ??
      (isTransparent(chain) ? match(withoutFirst(chain), faults, preset, inList) : undefined) ??
      builtIn('request', thrown) ??
      named('validation', wrappedValidation(chain)) ??
      (hasDefault500(thrown) ? (builtIn('upstream', thrown) ?? matchCauses(chain, faults)) : undefined) ??
      named('http', deliberateStatus(thrown)) ??
      builtIn('validation', thrown) ??
      builtIn('upstream', thrown) ??
      named('status', trustStatus ? statusField(thrown) : undefined) ??
      (inList ? undefined : matchList(thrown.value, (member) => match(chainOf(member), faults, undefined, true))) ??
      matchCauses(chain, faults) ??
      named('status', trustStatus ? presetStatus(thrown, preset) : undefined)
    );
  }

  function matchCauses(chain: ErrorChain, faults: Fault[]): Match | undefined {
    for (const cause of chain.slice(1)) {
      const found = userRules.matchCause(cause, faults) ?? builtIn('upstream', cause);
      if (found) return found;
    }
    return undefined;
  }

  return (chain, faults, preset) => {
    try {
      const found = match(chain, faults, preset) ?? userRules.matchCatchAll(chain[0], faults) ?? UNEXPECTED;
      return toFailure(found, settings, faults);
    } catch (error) {
      // A getter on a rule's result threw, or the thrown value is a hostile proxy.
      faults.push({ during: 'classify', error });
      return toFailure(UNEXPECTED, settings, faults);
    }
  };
}
