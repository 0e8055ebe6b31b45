// Standard Schema cannot describe a schema, so these learn what they need by running it once on a made-up value.
import type { Schema, SchemaIssue } from '../errors/schema.js';
import { fromSchemaIssue } from '../errors/validate.js';

function oncePerSchema(probe: (schema: Schema) => Promise<boolean>): (schema: Schema) => Promise<boolean> {
  const answers = new WeakMap<Schema, Promise<boolean>>();
  return (schema) => {
    const answer = answers.get(schema) ?? probe(schema);
    answers.set(schema, answer);
    return answer;
  };
}

/** A schema that throws has refused the value, with no issues. */
async function issuesOf(schema: Schema, value: unknown): Promise<SchemaIssue[] | undefined> {
  try {
    const { issues } = await schema['~standard'].validate(value);
    return issues && Array.from(issues);
  } catch {
    return [];
  }
}

const accepts = async (schema: Schema, value: unknown): Promise<boolean> => !(await issuesOf(schema, value));

/** Whether the schema allows a missing value. A schema that accepts anything has not said so. */
export const isOptional: (schema: Schema) => Promise<boolean> = oncePerSchema(
  async (schema) => (await accepts(schema, undefined)) && !(await accepts(schema, Symbol('anything'))),
);

/** Whether the schema looks at an object's fields. One that does not, such as a check for `Uint8Array`, wants bytes. */
export const readsFields: (schema: Schema) => Promise<boolean> = oncePerSchema(async (schema) => {
  const names = new Set<string>();
  const note = (key: string | symbol): void => {
    if (typeof key === 'string' && key !== 'then') names.add(key);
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
  if ([...names].some((name) => !(name in Buffer.prototype))) return true;
  // `length` or `map` may be a member of the bytes or a field. Only a field gets an issue of its own.
  const issues = await issuesOf(schema, Object.fromEntries(Array.from(names, (name) => [name, Symbol('anything')])));
  return issues?.some((issue) => names.has(fromSchemaIssue(issue).path[0] as string)) ?? false;
});
