// Standard Schema cannot describe a schema, so these learn what they need by running it once on a made-up value.
import type { Schema } from '../errors/schema.js';

function oncePerSchema(probe: (schema: Schema) => Promise<boolean>): (schema: Schema) => Promise<boolean> {
  const answers = new WeakMap<Schema, Promise<boolean>>();
  return (schema) => {
    const answer = answers.get(schema) ?? probe(schema);
    answers.set(schema, answer);
    return answer;
  };
}

async function accepts(schema: Schema, value: unknown): Promise<boolean> {
  try {
    return !(await schema['~standard'].validate(value)).issues;
  } catch {
    return false;
  }
}

/** Whether the schema allows a missing value. A schema that accepts anything has not said so. */
export const isOptional: (schema: Schema) => Promise<boolean> = oncePerSchema(
  async (schema) => (await accepts(schema, undefined)) && !(await accepts(schema, Symbol('anything'))),
);

/** Whether the schema looks at an object's fields. One that does not, such as a check for `Uint8Array`, wants bytes. */
export const readsFields: (schema: Schema) => Promise<boolean> = oncePerSchema(async (schema) => {
  let looked = false;
  const note = (key: string | symbol): void => {
    looked ||= typeof key === 'string' && key !== 'then' && !(key in Buffer.prototype);
  };
  const watched = new Proxy(
    {},
    {
      get: (target, key) => note(key) ?? Reflect.get(target, key),
      has: (target, key) => note(key) ?? Reflect.has(target, key),
      ownKeys: (target) => note('*') ?? Reflect.ownKeys(target),
    },
  );
  await accepts(schema, watched);
  return looked;
});
