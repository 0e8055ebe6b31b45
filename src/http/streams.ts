// Whether a response that has begun can still be ended with one more chunk. Every host asks here.

export const isEventStream = (contentType: string): boolean => /^\s*text\/event-stream\s*(?:;|$)/i.test(contentType);

/** NDJSON, JSON Lines and JSON text sequences, in which each record ends with a line break. */
export const isJsonLines = (contentType: string): boolean => /ndjson|jsonl|json-seq/i.test(contentType);

/**
 * The content type of a response to which a chunk can be added. The result is undefined if the body is compressed or
 * has a declared length, because the client could not read a further chunk.
 */
export function extendableType(header: (name: string) => unknown): string | undefined {
  const encoding = header('content-encoding') ?? 'identity';
  if (header('content-length') != null || String(encoding).toLowerCase() !== 'identity') return undefined;
  return String(header('content-type') ?? '');
}

/** This many characters of the end of a stream are kept. */
const MAX_TAIL = 256;
/** Stands for the text before the tail, which may be the start of a line of data. */
const UNKNOWN_TEXT = '?';

const UP_TO_BLANK_LINE = /^.*(?:\r\n|\n|\r(?!\n)){2}/s;
/** Blank lines, comments such as ": ping", and `retry` add nothing to the next event. */
const HARMLESS_LINES = /^(?:(?:(?::|retry:)[^\r\n]*)?[\r\n])+/;

function endOf(chunk: unknown): string {
  if (typeof chunk === 'string') return chunk.slice(-MAX_TAIL - 1);
  // Only line breaks and colons matter, so each byte can count as a character.
  if (!ArrayBuffer.isView(chunk)) return UNKNOWN_TEXT;
  const bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  return String.fromCharCode(...bytes.subarray(-MAX_TAIL - 1));
}

/** Follows the chunks of a body, to know whether its last event or line is whole. */
export class StreamPosition {
  /** What has been written of an event that is not complete yet. */
  private openEvent = '';
  private endsWithLine = true;

  note(chunk: unknown): void {
    const end = endOf(chunk);
    if (end === '') return;
    const text = this.openEvent + end;
    const tail = text.length > MAX_TAIL ? UNKNOWN_TEXT + text.slice(-MAX_TAIL) : text;
    this.openEvent = tail.replace(UP_TO_BLANK_LINE, '').replace(HARMLESS_LINES, '');
    this.endsWithLine = end.endsWith('\n');
  }

  /** A chunk after half an event would complete that event. Of other formats, only the app knows where a record ends. */
  isBetweenRecords(contentType: string): boolean {
    if (isEventStream(contentType)) return this.openEvent === '';
    return this.endsWithLine || !isJsonLines(contentType);
  }
}
