export const REDACTED = '[redacted]';

/** A value such as `undefined` or `NaN` shows that a secret was missing. It is the diagnosis, so it stays in the log. */
export const isPlaceholder = (value: string): boolean =>
  /^\\?["']?(?:(?:Bearer|Basic) ?)?(?:undefined(?::undefined)?|null|NaN|true|false|YES|NO|\[object Object\]|)\\?["']?[).,;:}]{0,3}$/.test(
    value,
  );
