// The client chooses the text that these run on. Each either is anchored or takes all the rest, so that none is quadratic.

/** How validators' stock messages end when they quote the value. */
const TRAILING = new RegExp(
  [
    /(?:,? but received|: Received)(?!:? undefined$).*/, // valibot, superstruct
    /, received '.*/, // zod 3
    /, but the final value was.*/, // yup
    / \(was (?!missing\)).*/, // arktype 2
    /, actual (?!undefined$).*/, // Effect
    / (?:for|to primitive) value:? .*/, // mongoose, yup
    /(?<= is invalid) \(.*/, // mongoose
  ]
    .map((quotation) => quotation.source)
    .join('|'),
  's',
);

/** Those that quote it in the middle. What the first group holds is kept. */
const INNER: readonly RegExp[] = [
  /^("[^"]*") with value ".*(?= (?:fails to match|matches) the )/s, // joi
  /^(Path `[^`]*`) \(.*\)(?= is )/s, // mongoose
];

const WORD_CHARACTER = /[\p{L}\p{N}]/u;

const STOCK_WORD =
  /^(?:string|number|boolean|object|array|null|undefined|email|url|uuid|date|input|value|expected|received|required|must)$/;

/** Custom messages quote the value as they please, so it is looked for as well. */
function withoutValue(message: string, value: unknown, path: readonly PropertyKey[]): string {
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return message;
  const text = String(value);
  if (text === '' || path.includes(text)) return message;
  // A short value is as likely to be part of the wording ("at least 100"), unless it stands in quotes.
  const distinctive = text.length >= (typeof value === 'string' ? 3 : 6) && !STOCK_WORD.test(text);
  const pieces = message.replaceAll(JSON.stringify(text), () => `"${text}"`).split(text);
  return pieces.reduce((joined, after, at) => {
    const edges = (pieces[at - 1]?.at(-1) ?? '') + after.charAt(0);
    const quoted = /^(?:""|''|``|\(\))$/.test(edges);
    const whole = distinctive && (text.length >= 8 || !WORD_CHARACTER.test(edges));
    return joined + (quoted || whole ? '[redacted]' : text) + after;
  });
}

/** A validator's message, less the submitted value. */
export function withoutSubmitted(message: string, value: unknown, path: readonly PropertyKey[]): string {
  let kept = message;
  for (const quotation of INNER) kept = kept.replace(quotation, '$1');
  kept = kept.replace(TRAILING, '');
  if (!Array.isArray(value)) return withoutValue(kept, value, path);
  for (const item of value.slice(0, 20)) kept = withoutValue(kept, item, path);
  return kept;
}
