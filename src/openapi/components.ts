import { isRecord } from '../support/read.js';
import { inlineRefs, type JsonSchema, mapRefs, resolve } from './json-schema.js';

/** The document's `components.schemas`. */
export class Components {
  readonly schemas: Record<string, JsonSchema> = {};
  private readonly sources = new Map<string, string>();

  /** Adds a schema under a name that no different one has, and returns a reference to it. */
  add(name: string, schema: JsonSchema): { $ref: string } {
    const free = this.reserve(name, JSON.stringify(schema));
    this.schemas[free] = schema;
    return refTo(free);
  }

  /** In a document, `#` is the document. So what a schema refers to inside itself moves here. */
  hoist(name: string, root: JsonSchema): JsonSchema {
    const names = new Map<string, string>();
    const move = (node: unknown): JsonSchema => {
      const { $defs, definitions, ...rest } = isRecord(node) ? node : ({} as JsonSchema);
      return mapRefs(rest, (ref) => {
        if (names.has(ref)) return refTo(names.get(ref) as string);
        const target = resolve(root, ref);
        const free = this.reserve(
          ref === '#' ? name : (ref.split('/').pop() as string),
          JSON.stringify(inlineRefs(root, target ?? {}, [ref])),
        );
        names.set(ref, free);
        this.schemas[free] = move(target);
        return refTo(free);
      }) as JsonSchema;
    };
    return move(root);
  }

  private reserve(wanted: string, source: string): string {
    const base = wanted.replace(/[^\w.-]/g, '_');
    let name = base;
    for (let count = 2; (this.sources.get(name) ?? source) !== source; count++) name = `${base}${count}`;
    this.sources.set(name, source);
    return name;
  }
}

const refTo = (name: string): { $ref: string } => ({ $ref: `#/components/schemas/${name}` });
