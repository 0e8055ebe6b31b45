/** Keys are compared in lower case and without separators, so `X-Api-Key`, `apiKey` and `API_KEY` are one. */
const normalise = (key: string): string => key.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

// Matched at the end of a key, so that `accessToken` is a secret and `tokenCount` is not.
const SECRET_ENDING =
  /(?:pass(?:word|wd|phrase|code)(?:hash|digest|confirm|confirmation|\d)?|pwd|secret|token|(?:api|secret|private|access|signing|encryption|subscription|account|master)key(?:id)?|authorization|cookie|credential|sessionid|signature|jwt|cardnumber|creditcard|connectionstring)s?(?:header|value)?$/;

const SECRET_NAMES = ['auth', 'pass', 'bearer', 'session', 'sid', 'sig', 'otp', 'pin', 'cvv', 'cvc', 'ssn'];

const MAX_REMEMBERED = 2000;

export type KeyTest = (key: string) => boolean;

export function createKeyTest(further: readonly string[]): KeyTest {
  const names = new Set([...SECRET_NAMES, ...further.map(normalise)]);
  const remembered = new Map<string, boolean>();
  const test = (key: string): boolean => names.has(key) || SECRET_ENDING.test(key);
  return (key) => {
    if (key.length > 64) return test(normalise(key.slice(-64)));
    let secret = remembered.get(key);
    if (secret === undefined) {
      if (remembered.size >= MAX_REMEMBERED) remembered.clear();
      secret = test(normalise(key));
      remembered.set(key, secret);
    }
    return secret;
  };
}
