const STATEMENT = /^\s*(?:select|insert|update|delete|with|replace|merge|call|alter|create)\s/i;

// A literal that a cut left open runs to the end.
const LITERAL = /'(?:[^'\\]|\\.|'')*(?:'|$)|\$(\w*)\$.*?(?:\$\1\$|$)|(?<![\w$"`])\d[\d.]*/gs;

/** SQL with its literals replaced by `?`. */
export const withoutLiterals = (sql: string): string => sql.replace(LITERAL, '?');

/** Knex puts the statement, on some dialects with its values, before the driver's message. */
export const withoutStatementValues = (message: string): string =>
  STATEMENT.test(message) ? withoutLiterals(message) : message;
