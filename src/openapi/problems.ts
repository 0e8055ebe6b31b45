import { BODY_REASONS, MalformedBody, MalformedUrl, MethodNotAllowed, RouteNotFound } from '../errors/built-in.js';
import { type DefinedErrorClass, type Definition, definitionOf } from '../errors/define.js';
import { BUILT_IN } from '../errors/schema.js';
import { isValidationFailure, ValidationFailed } from '../errors/validation-failed.js';
import { InvalidVersion, UnsupportedVersion } from '../errors/versions.js';
import { namesOf } from '../http/status.js';
import type { Settings } from '../options.js';
import { setupError } from '../support/checks.js';
import { type Converter, inlineRefs, type JsonSchema, type Member, membersOf, toJsonSchema } from './json-schema.js';

/** One kind of problem, as the documentation describes it. */
export interface DocumentedProblem {
  readonly code: string;
  readonly status: number;
  readonly type: string;
  readonly title: string;
  readonly description: string | undefined;
  /** The members that its data adds to the body. */
  readonly members: readonly Member[];
  /** Those of its headers that are known without an instance. */
  readonly headers: readonly string[];
  /** For an example body. */
  readonly detail?: Definition['detail'];
}

const TEXT = { type: 'string' };

const ISSUES: readonly Member[] = [
  {
    name: 'errors',
    required: true,
    schema: {
      type: 'array',
      description: 'What is wrong: a JSON pointer and a detail for each issue.',
      items: {
        type: 'object',
        required: ['pointer', 'detail'],
        properties: {
          pointer: { ...TEXT, examples: ['#/name'] },
          detail: { ...TEXT, examples: ['This field is required.'] },
          code: TEXT,
          in: { type: 'string', enum: ['body', 'query', 'params', 'headers'] },
        },
      },
    },
  },
  {
    name: 'errorsOmitted',
    required: false,
    schema: { type: 'integer', description: 'How many issues there were beyond those listed.' },
  },
];

const textList = (name: string, description: string, example: readonly string[]): Member => ({
  name,
  required: true,
  schema: { type: 'array', items: TEXT, description, examples: [example] },
});

const ACCEPTED: Member = {
  ...textList('accepted', 'The media types that the route takes.', ['application/json']),
  required: false,
};

const REASON: readonly Member[] = [
  {
    name: 'reason',
    required: false,
    schema: { type: 'string', enum: Object.keys(BODY_REASONS), description: 'Which step of reading the body failed.' },
  },
  {
    name: 'position',
    required: false,
    schema: { type: 'integer', description: 'For a syntax error, the number of characters before it.' },
  },
];

const VERSIONS = [textList('supported', 'The versions that exist.', ['v1', 'v2'])];

/** The data of errmatch's own errors, by code. Their schemas only check it, and cannot describe it. */
const BUILT_IN_MEMBERS: Readonly<Record<string, readonly Member[]>> = {
  [ValidationFailed.code]: ISSUES,
  [MalformedBody.code]: REASON,
  [MethodNotAllowed.code]: [textList('allow', 'The methods that the path takes.', ['GET', 'HEAD'])],
  [UnsupportedVersion.code]: VERSIONS,
  [InvalidVersion.code]: VERSIONS,
};

/** Describes problems for one handler, and refuses two different ones with one code. */
export class Problems {
  private readonly owners = new Map<string, DefinedErrorClass>();

  constructor(
    private readonly where: string,
    private readonly settings: Settings,
    private readonly converter: Converter | undefined,
  ) {}

  of(errorClass: DefinedErrorClass): DocumentedProblem {
    const definition = definitionOf(errorClass) as Definition;
    const { code, title, description, detail, headers } = definition;
    const owner = this.owners.get(code) ?? errorClass;
    if (definitionOf(owner) !== definition) {
      throw setupError(
        this.where,
        `${owner.name} and ${errorClass.name} both have the code "${code}", so clients could not tell them apart. Give one another.`,
      );
    }
    this.owners.set(code, owner);
    return {
      code,
      status: isValidationFailure(definition) ? this.settings.validationStatus : definition.status,
      type: this.settings.typeBase + code,
      title,
      detail,
      description: description ?? (typeof detail === 'string' ? detail : undefined),
      members: this.membersOf(definition),
      headers: typeof headers === 'object' ? Object.keys(headers) : [],
    };
  }

  private membersOf({ code, data }: Definition): readonly Member[] {
    if (!data) return [];
    if (data['~standard'].vendor === BUILT_IN) return BUILT_IN_MEMBERS[code] ?? [];
    return membersOf(inlineRefs(toJsonSchema(data, 'output', this.converter)));
  }

  validation(): DocumentedProblem {
    return this.of(ValidationFailed);
  }

  malformedUrl(): DocumentedProblem {
    return this.of(MalformedUrl);
  }

  unmatched(): DocumentedProblem {
    return this.of(RouteNotFound);
  }

  /** The errors that the handler has whether or not the app defines any. */
  builtIn(): DocumentedProblem[] {
    return [
      ...this.ofBody(),
      this.malformedUrl(),
      this.unmatched(),
      this.of(MethodNotAllowed),
      this.validation(),
      this.of(UnsupportedVersion),
      this.of(InvalidVersion),
    ];
  }

  ofBody(): DocumentedProblem[] {
    return [this.of(MalformedBody), plain(413), { ...plain(415), members: [ACCEPTED] }];
  }
}

/** A problem that means no more than its status. */
export const plain = (status: number): DocumentedProblem => ({
  ...namesOf(status),
  status,
  type: 'about:blank',
  description: undefined,
  members: [],
  headers: [],
});

/** The schema of one problem, or with no argument of any. Each stands alone: generators cope badly with `allOf`. */
export function problemSchema(problem?: DocumentedProblem): JsonSchema {
  const only = (value: unknown): JsonSchema => (value === undefined ? {} : { enum: [value] });
  const members = problem?.members ?? [];
  return {
    type: 'object',
    ...(problem && { title: problem.title }),
    ...(problem?.description && { description: problem.description }),
    required: [
      'type',
      'title',
      'status',
      'instance',
      'code',
      ...members.filter((member) => member.required).map((member) => member.name),
    ],
    properties: {
      type: { ...TEXT, ...only(problem?.type) },
      title: TEXT,
      status: { type: 'integer', ...only(problem?.status) },
      detail: TEXT,
      instance: { ...TEXT, description: 'Names this one failure. Quote it when you ask for help.' },
      code: { ...TEXT, ...only(problem?.code) },
      requestId: TEXT,
      traceId: TEXT,
      ...Object.fromEntries(members.map((member) => [member.name, member.schema])),
    },
    // Said outright, since Fastify's serialiser would otherwise strip data that has no schema.
    additionalProperties: true,
  };
}
