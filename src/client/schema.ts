import type { Schema } from '../errors/schema.js';

/** The parsed value, or why it was refused: the schema's issues, or what the schema threw. */
type Checked =
  { readonly value: unknown; readonly misfit?: undefined } | { readonly misfit: { readonly cause: unknown } };

/** Runs a schema on what another service sent. It never rejects, although a transform such as `BigInt(text)` may throw. */
export async function checkReceived(schema: Schema, input: unknown): Promise<Checked> {
  try {
    const result = await schema['~standard'].validate(input);
    return result.issues ? { misfit: { cause: result.issues } } : result;
  } catch (cause) {
    return { misfit: { cause } };
  }
}
