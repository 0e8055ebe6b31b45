import { STATUS_CODES } from 'node:http';
import { remember } from '../errors/remember.js';

// Node keeps the names that RFC 9110 replaced.
const RENAMED: Readonly<Record<number, string>> = { 413: 'Content Too Large', 422: 'Unprocessable Content' };

interface StatusNames {
  readonly title: string;
  readonly code: string;
  readonly digits: string;
}

/** A status's phrase in the IANA registry, and that phrase in snake_case. */
export const namesOf = remember((status: number): StatusNames => {
  const title = RENAMED[status] ?? STATUS_CODES[status] ?? (status < 500 ? 'Client Error' : 'Server Error');
  return { title, code: title.toLowerCase().replace("'", '').replace(/\W+/g, '_'), digits: String(status) };
});
