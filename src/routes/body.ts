import type { Readable } from 'node:stream';
import { MalformedBody, Refusal } from '../errors/built-in.js';
import { isSchema, type Schema } from '../errors/schema.js';
import { unwrap } from '../result/run.js';
import { isJsonType, JSON_TYPE, mediaTypeOf, parseBytes, withoutProto } from './parse-body.js';
import { readBytes, tooLarge } from './read-body.js';
import type { BodySpec, Decoder, RouteRequest } from './types.js';

/** The body as a framework has it: still to be read, or already read by the app's own parser. */
export type BodySource = { readonly stream: Readable; readonly decompressed?: boolean } | { readonly parsed: unknown };

export interface ReceivedBody {
  readonly value: unknown;
  /** What is left to validate it with. */
  readonly schema: Schema | undefined;
  /** The key that matched, if the route has a body for each media type. */
  readonly type: string | undefined;
}

const DEFAULT_LIMIT = 1024 * 1024;

export const bodyTypesOf = (spec: BodySpec): Readonly<Record<string, Schema | Decoder>> =>
  isSchema(spec) ? { [JSON_TYPE]: spec } : spec;

async function decode(decoder: Decoder, bytes: Uint8Array): Promise<unknown> {
  let decoded: unknown;
  try {
    decoded = await decoder(bytes);
  } catch (cause) {
    // Its message may quote the bytes, and we cannot know how.
    throw new MalformedBody({ context: { decoderError: cause instanceof Error ? cause.name : typeof cause } });
  }
  return unwrap(decoded);
}

/** One request's body. It is read once, however many guarded routes ask for it. */
export class Body {
  private bytes: Promise<Uint8Array> | undefined;

  constructor(
    private readonly headers: RouteRequest['headers'],
    private readonly source: BodySource,
    /** The largest limit among those routes. */
    private readonly mostBytes: number,
  ) {}

  async receive(spec: BodySpec, limit: number = DEFAULT_LIMIT): Promise<ReceivedBody> {
    const { headers, source } = this;
    const single = isSchema(spec);
    // The schema says whether a body may be left out.
    if (single && headers['content-type'] === undefined && (await this.isAbsent()))
      return { value: undefined, schema: spec, type: undefined };

    const types = bodyTypesOf(spec);
    const media = mediaTypeOf(headers['content-type']);
    const type =
      media && (Object.hasOwn(types, media.essence) || !isJsonType(media.essence) ? media.essence : JSON_TYPE);
    const reader = type === undefined ? undefined : types[type];
    if (!media || !reader) {
      const accepted = Object.keys(types);
      throw new Refusal(415, `The request body must be ${accepted.join(' or ')}.`, {
        data: { accepted },
        headers: { accept: accepted.join(', ') },
      });
    }
    if (Number(headers['content-length']) > limit) throw tooLarge();

    const content =
      'stream' in source ? await this.read(source) : this.asTheAppParsedIt(source.parsed, isJsonType(media.essence));
    const key = single ? undefined : type;
    if (!(content instanceof Uint8Array)) {
      if (!isSchema(reader))
        throw new TypeError(
          `The app's body parser has read this ${type} body, but the route's decoder needs its bytes.`,
        );
      return { value: withoutProto(content), schema: reader, type: key };
    }
    if (content.length > limit) throw tooLarge();
    if (isSchema(reader)) return { value: parseBytes(content, media), schema: reader, type: key };
    return { value: await decode(reader, content), schema: undefined, type: key };
  }

  /** `express.json()` makes `{}` of an empty body, which would hide that it is no JSON. */
  private asTheAppParsedIt(parsed: unknown, isJson: boolean): unknown {
    return isJson && this.headers['content-length'] === '0' ? new Uint8Array() : parsed;
  }

  /** HTTP/2 can send a body without announcing it, so only reading tells. */
  private async isAbsent(): Promise<boolean> {
    const { headers, source } = this;
    if (Number(headers['content-length']) > 0) return false;
    return 'stream' in source ? (await this.read(source)).length === 0 : headers['transfer-encoding'] === undefined;
  }

  private read({ stream, decompressed }: Extract<BodySource, { stream: Readable }>): Promise<Uint8Array> {
    const encoding = decompressed ? 'identity' : String(this.headers['content-encoding'] ?? 'identity').toLowerCase();
    this.bytes ??= readBytes(stream, encoding, this.mostBytes);
    return this.bytes;
  }
}

export const largestLimit = (limits: readonly (number | undefined)[]): number =>
  Math.max(...limits.map((limit) => limit ?? DEFAULT_LIMIT));
