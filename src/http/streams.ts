// Whether a response that has begun can still be ended with one more chunk. Every host asks here.

export const isEventStream = (contentType: string): boolean => /^\s*text\/event-stream\s*(?:;|$)/i.test(contentType);

/** NDJSON, JSON Lines and JSON text sequences, in which each record ends with a line break. */
const isJsonLines = (contentType: string): boolean => /ndjson|jsonl|json-seq/i.test(contentType);

/** Whether errmatch knows where a record of this format ends. */
export const hasRecords = (contentType: string): boolean => isEventStream(contentType) || isJsonLines(contentType);

/**
 * The content type of a response to which a chunk can be added. The result is undefined if the body is compressed or
 * has a declared length, because the client could not read a further chunk.
 */
export function extendableType(header: (name: string) => unknown): string | undefined {
  const encoding = header('content-encoding') ?? 'identity';
  if (header('content-length') != null || String(encoding).toLowerCase() !== 'identity') return undefined;
  return String(header('content-type') ?? '');
}

/** Only this much of the end of a chunk is read. It is more than the comment with which servers pad a stream for proxies. */
const MAX_READ = 16_384;
/** Stands for text that was left out, and that may be a part of a line of data. */
const UNKNOWN_TEXT = '?';

const UP_TO_BLANK_LINE = /^.*(?:\r\n|\n|\r(?!\n)){2}/s;
/** Blank lines, comments such as ": ping", and `retry` add nothing to the next event. */
const HARMLESS_LINES = /^(?:(?:(?::|retry:)[^\r\n]*)?[\r\n])+/;

function endOf(chunk: unknown): string {
  if (typeof chunk === 'string') return chunk.length > MAX_READ ? UNKNOWN_TEXT + chunk.slice(-MAX_READ) : chunk;
  if (!ArrayBuffer.isView(chunk)) return UNKNOWN_TEXT;
  // Only line breaks and colons matter, so it does no harm if a character is split.
  const bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  const text = new TextDecoder().decode(bytes.subarray(-MAX_READ));
  return bytes.length > MAX_READ ? UNKNOWN_TEXT + text : text;
}

/** The start of an open event says whether it is a comment, and its end whether a blank line has begun. */
const shortened = (text: string): string =>
  text.length > 16 ? text.slice(0, 8) + UNKNOWN_TEXT + text.slice(-4) : text;

/** Follows the chunks of a body, to know whether its last event or line is whole. */
export class StreamPosition {
  /** What has been written of an event that is not complete yet. */
  private openEvent = '';
  private endsWithLine = true;

  note(chunk: unknown): void {
    const end = endOf(chunk);
    if (end === '') return;
    const text = this.openEvent + end;
    this.openEvent = shortened(text.replace(UP_TO_BLANK_LINE, '').replace(HARMLESS_LINES, ''));
    this.endsWithLine = end.endsWith('\n');
  }

  /** A chunk after half an event would complete that event. Of other formats, only the app knows where a record ends. */
  isBetweenRecords(contentType: string): boolean {
    if (isEventStream(contentType)) return this.openEvent === '';
    return this.endsWithLine || !isJsonLines(contentType);
  }
}
