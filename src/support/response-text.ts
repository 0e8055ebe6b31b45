interface ResponseText {
  readonly text: string;
  /** False if the body was longer than allowed, or had not ended in time. */
  readonly isWhole: boolean;
}

interface Reader {
  read(): Promise<IteratorResult<Uint8Array | string, unknown>>;
  cancel(): Promise<unknown>;
}

/** node-fetch's body is not a web stream, but it can be iterated. */
function readerOf(body: Partial<ReadableStream<Uint8Array>> | null): Reader | undefined {
  if (body?.getReader) return body.getReader() as Reader;
  const chunks = body?.[Symbol.asyncIterator]?.();
  return chunks && { read: () => chunks.next(), cancel: async () => chunks.return?.() };
}

/** Reads up to `maxBytes` of a response's text, for up to `waitMs`, and cancels whatever is left of its body. */
export async function readStart(response: Response, maxBytes: number, waitMs?: number): Promise<ResponseText> {
  const reader = readerOf(response.body);
  // React Native's responses have no stream.
  if (!reader) return { text: await response.text(), isWhole: true };
  // Not awaited: if the response was cloned, this settles only when the clone is cancelled too.
  const cancel = (): void => void reader.cancel().catch(() => {});
  let isLate = false;
  const giveUp = (): void => {
    isLate = true;
    cancel();
  };
  const timer = waitMs === undefined ? undefined : setTimeout(giveUp, waitMs);
  const decoder = new TextDecoder();
  let text = '';
  let bytes = 0;
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      const chunk = typeof next.value === 'string' ? new TextEncoder().encode(next.value) : next.value;
      text += decoder.decode(chunk.subarray(0, maxBytes - bytes), { stream: true });
      bytes += chunk.byteLength;
      if (bytes > maxBytes) return { text, isWhole: false };
    }
    return { text: text + decoder.decode(), isWhole: !isLate };
  } finally {
    clearTimeout(timer);
    cancel();
  }
}
