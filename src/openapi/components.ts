import { type JsonSchema, mapRefs, resolve } from './json-schema.js';

/** A schema that another one refers to, on its way to a name among the components. */
interface Model {
  readonly target: unknown;
  readonly wanted: string;
  /** The models that refer to it. */
  readonly users: Set<Model>;
  name: string;
  attempts: number;
}

const refTo = (name: string): { $ref: string } => ({ $ref: `#/components/schemas/${name}` });

const nameFor = (wanted: string, attempt: number): string =>
  wanted.replace(/[^\w.-]/g, '_') + (attempt > 1 ? attempt : '');

/** The document's `components.schemas`. */
export class Components {
  readonly schemas: Record<string, JsonSchema> = {};
  private readonly texts = new Map<string, string>();

  /** `own` are the user's. They keep their names, and a generated schema that differs takes another name. */
  constructor(own: object = {}) {
    for (const [name, schema] of Object.entries(own)) this.store(name, schema);
  }

  /** Adds a schema under a name that no different one has, and returns a reference to it. */
  add(wanted: string, schema: JsonSchema): { $ref: string } {
    let attempt = 1;
    while (!this.fits(nameFor(wanted, attempt), schema)) attempt++;
    this.store(nameFor(wanted, attempt), schema);
    return refTo(nameFor(wanted, attempt));
  }

  /**
   * Moves the models that a schema refers to into the components, because in a document `#` means the document.
   *
   * Each model is first assumed to be the component of its name. One that differs takes the next name, and then only the
   * models that refer to it are compared again. No reference is followed twice, so cycles cost nothing extra.
   */
  hoist(name: string, root: JsonSchema): JsonSchema {
    const models = this.modelsIn(name, root);
    const render = (node: unknown): JsonSchema =>
      mapRefs(node, (ref) => (models.has(ref) ? refTo((models.get(ref) as Model).name) : { $ref: ref }));
    const claims = new Map<string, Model>();
    const pending = new Set(models.values());
    for (const model of pending) {
      pending.delete(model);
      if ((claims.get(model.name) ?? model) === model && this.fits(model.name, render(model.target))) {
        claims.set(model.name, model);
        continue;
      }
      model.name = nameFor(model.wanted, ++model.attempts);
      for (const affected of [model, ...model.users]) pending.add(affected);
    }
    for (const model of models.values()) if (!this.texts.has(model.name)) this.store(model.name, render(model.target));
    return render(root);
  }

  private modelsIn(name: string, root: JsonSchema): Map<string, Model> {
    const models = new Map<string, Model>();
    const collect = (node: unknown, user?: Model): unknown =>
      mapRefs(node, (ref) => {
        const target = resolve(root, ref);
        // A reference that the user wrote to a part of the document stays as it is.
        if (target === undefined && ref.startsWith('#/components/')) return {};
        const wanted = ref === '#' ? name : (ref.split('/').pop() as string);
        const model = models.get(ref) ?? { target, wanted, users: new Set(), name: nameFor(wanted, 1), attempts: 1 };
        models.set(ref, model);
        if (user) model.users.add(user);
        return {};
      });
    collect(root);
    for (const model of models.values()) collect(model.target, model);
    return models;
  }

  private fits(name: string, schema: JsonSchema): boolean {
    return !this.texts.has(name) || this.texts.get(name) === JSON.stringify(schema);
  }

  private store(name: string, schema: JsonSchema): void {
    this.schemas[name] = schema;
    this.texts.set(name, JSON.stringify(schema));
  }
}
