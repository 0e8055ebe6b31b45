import { memoize } from '../support/memoize.js';

/** Keys are compared in lower case and without separators, so `X-Api-Key`, `apiKey` and `API_KEY` are one. */
const normalise = (key: string): string => key.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

// Matched at the end of a key, so that `accessToken` is a secret and `tokenCount` is not.
const SECRET_ENDING =
  /(?:pass(?:word|wd|phrase|code)(?:hash|digest|confirm|confirmation|\d)?|pwd|secret|token|(?:api|secret|private|access|signing|encryption|subscription|account|master)key(?:id)?|authorization|cookie|credential|sessionid|signature|jwt|cardnumber|creditcard|connectionstring)s?(?:header|value)?$/;

const SECRET_NAMES = ['auth', 'pass', 'bearer', 'session', 'sid', 'sig', 'otp', 'pin', 'cvv', 'cvc', 'ssn'];

export type KeyTest = (key: string) => boolean;

export function createKeyTest(further: readonly string[]): KeyTest {
  const names = new Set([...SECRET_NAMES, ...further.map(normalise)]);
  const test = (key: string): boolean => {
    const plain = normalise(key);
    return names.has(plain) || SECRET_ENDING.test(plain);
  };
  const cached = memoize(test);
  return (key) => (key.length > 64 ? test(key.slice(-64)) : cached(key));
}
