import { STATUS_CODES } from 'node:http';

// Node keeps the names that RFC 9110 replaced.
const RENAMED: Readonly<Record<number, string>> = { 413: 'Content Too Large', 422: 'Unprocessable Content' };

interface StatusNames {
  readonly title: string;
  readonly code: string;
}

const names: Record<number, StatusNames> = {};

/** A status's phrase in the IANA registry, and that phrase in snake_case. */
export function namesOf(status: number): StatusNames {
  if (!names[status]) {
    const title = RENAMED[status] ?? STATUS_CODES[status] ?? (status < 500 ? 'Client Error' : 'Server Error');
    names[status] = { title, code: title.toLowerCase().replace("'", '').replace(/\W+/g, '_') };
  }
  return names[status] as StatusNames;
}
