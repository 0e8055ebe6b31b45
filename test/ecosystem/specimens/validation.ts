import { CANARY, collection, input, load, post, raise, SYMBOL, viaExpress, viaFastify } from './harness.js';

const { all, add } = collection();
export default all;

const zod = (z) =>
  z.object({ items: z.array(z.object({ qty: z.number() })), email: z.string(), password: z.string().regex(SYMBOL) });
add('zod3', 'zod3', (_, { z }) => zod(z).parse(input()));
add('zod3.enum', 'zod3', (_, { z }) => z.object({ password: z.enum(['a']) }).parse(input()));
add('zod4', 'zod4', (_, { z }) => zod(z).parse(input()));
add('zod4.constructor', 'zod4', (_, { z }) => raise(new z.ZodError(zod(z).safeParse(input()).error.issues))); // Built from the library's class.
add('valibot', 'valibot', (_, v) =>
  v.parse(
    v.object({
      items: v.array(v.object({ qty: v.number() })),
      email: v.string(),
      password: v.pipe(v.string(), v.regex(SYMBOL)),
    }),
    input(),
  ),
);
const ark = (type) => type({ items: type({ qty: 'number' }).array(), email: 'string', password: SYMBOL });
add('arktype.assert', 'arktype', (_, { type }) => ark(type).assert(input()));
add('arktype.result', 'arktype', (_, { type }) => raise(ark(type)(input())));
const jsonSchema = {
  type: 'object',
  required: ['email'],
  properties: {
    items: { type: 'array', items: { type: 'object', properties: { qty: { type: 'number' } } } },
    email: { type: 'string' },
    password: { type: 'string', pattern: SYMBOL.source },
  },
};
add('ajv', 'ajv', (Ajv) => new Ajv({ allErrors: true }).compile({ $async: true, ...jsonSchema })(input()));
add('fastify.schema', 'fastify', (F) => viaFastify(F, { schema: { body: jsonSchema } }, input()));
const joi = (J) =>
  J.object({
    items: J.array().items(J.object({ qty: J.number() })),
    email: J.string().required(),
    password: J.string().pattern(SYMBOL),
  });
add('joi', 'joi', (J) => joi(J).validateAsync(input(), { abortEarly: false }));
add('joi.assert', 'joi', (J) => J.assert(input(), joi(J)));
const yup = (y) =>
  y.object({
    items: y.array(y.object({ qty: y.number() })),
    email: y.string().required(),
    password: y.string().matches(SYMBOL),
  });
add('yup', 'yup', (y) => yup(y).validate(input(), { abortEarly: false }));
add('yup.type', 'yup', (y) => y.object({ password: y.number() }).validate(input()));
add('class-validator', 'class-validator', (cv) => {
  class Item {
    qty = 'two';
  }
  class Order {
    items = [new Item()];
    password = CANARY;
  }
  cv.IsInt()(Item.prototype, 'qty');
  cv.ValidateNested()(Order.prototype, 'items');
  cv.IsEmail()(Order.prototype, 'email');
  cv.Matches(SYMBOL)(Order.prototype, 'password');
  return cv.validateOrReject(new Order());
});
add('express-validator', 'express-validator', async ({ body, validationResult }) => {
  const req = { body: input() };
  for (const rule of [body('items.*.qty').isInt(), body('email').exists(), body('password').matches(SYMBOL)])
    await rule.run(req);
  validationResult(req).throw();
});
add('superstruct', 'superstruct', (s) =>
  s.assert(
    input(),
    s.object({
      items: s.array(s.object({ qty: s.number() })),
      email: s.string(),
      password: s.pattern(s.string(), SYMBOL),
    }),
  ),
);
for (const fn of ['Assert', 'Parse'])
  add(`typebox.${fn}`, '@sinclair/typebox/value', async (_, { Value }) => {
    const { Type: T } = await import('@sinclair/typebox');
    Value[fn](
      T.Object({
        items: T.Array(T.Object({ qty: T.Number() })),
        email: T.String(),
        password: T.String({ pattern: SYMBOL.source }),
      }),
      input(),
    );
  });
add('celebrate', 'celebrate', async (_, { celebrate, Joi }) => {
  const { json } = await load('express');
  await viaExpress(
    (app) => app.use(json(), celebrate({ body: joi(Joi) }, { abortEarly: false })),
    post(JSON.stringify(input())),
  );
});
add('vine', '@vinejs/vine', (v) =>
  v.validate({
    data: input(),
    schema: v.object({
      items: v.array(v.object({ qty: v.number() })),
      email: v.string(),
      password: v.string().regex(SYMBOL),
    }),
  }),
);
const order = ({ Mongoose }) =>
  new Mongoose().model('Order', {
    items: [{ qty: Number }],
    email: { type: String, required: true },
    password: { type: String, match: SYMBOL },
  });
add('mongoose.validation', 'mongoose', (m) => new (order(m))(input()).validate());
add('mongoose.cast', 'mongoose', (m) => order(m).findById(CANARY).exec());
add('sequelize.validation', 'sequelize', (_, { Sequelize, DataTypes: D }) =>
  new Sequelize({ dialect: 'postgres' })
    .define('Order', {
      items: {
        type: D.JSON,
        validate: { qty: (items) => typeof items[0].qty === 'number' || raise(new Error('qty must be a number')) },
      },
      email: { type: D.TEXT, allowNull: false },
      password: { type: D.TEXT, validate: { is: SYMBOL } },
    })
    .build(input())
    .validate(),
);

add('mongoose.custom-message', 'mongoose', (m) =>
  new (new m.Mongoose().model('A', {
    password: { type: String, enum: { values: ['a'], message: '{VALUE} is not supported' } },
  }))(input()).validate(),
);
add('joi.custom-message', 'joi', (J) =>
  J.object({ password: J.string().max(3).message('{#value} is too long') })
    .unknown()
    .validateAsync(input()),
);
add('yup.custom-message', 'yup', (y) =>
  y.object({ password: y.string().max(3, ({ value }) => `${value} is too long`) }).validate(input()),
);
add('superstruct.object', 'superstruct', (s) => s.assert({ password: [CANARY] }, s.object({ password: s.string() })));
add('valibot.issues', 'valibot', (_, v) => raise(v.safeParse(v.object({ password: v.number() }), input()).issues));
add('fastify.zod-compiler', 'fastify', async (F) => {
  const { z } = await import('zod4');
  await viaFastify(F, { schema: { body: {} }, validatorCompiler: () => (data) => zod(z).safeParse(data) }, input());
});

add('mongoose.maxlength', 'mongoose', (m) =>
  new (new m.Mongoose().model('A', { password: { type: String, maxlength: 3 } }))({
    password: CANARY.repeat(5),
  }).validate(),
);
add(
  'mongoose.own-nested',
  'mongoose',
  (m) => new (new m.Mongoose().model('A', new m.Schema({ a: { b: String } }, { strict: 'throw' })))({ a: CANARY }),
);
add('yup.tuple', 'yup', (y) => y.tuple([y.object(), y.string()]).validate([{ name: CANARY }]));
add('valibot.json', 'valibot', (_, v) => v.parse(v.pipe(v.string(), v.parseJson()), CANARY.repeat(9)));
add('valibot.whole-issues', 'valibot', (_, v) => raise(v.safeParse(v.number(), CANARY).issues));
add('typebox.list', '@sinclair/typebox/value', async (_, { Value }) =>
  raise([...Value.Errors((await import('@sinclair/typebox')).Type.Number(), CANARY)]),
);
add('yup.own-cast', 'yup', (y) => y.number().cast(CANARY));
add('typebox.own-transform', '@sinclair/typebox/value', async (_, { Value }) => {
  const { Type: T } = await import('@sinclair/typebox');
  Value.Decode(
    T.Transform(T.String())
      .Decode(() => raise(new Error('no')))
      .Encode(String),
    CANARY,
  );
});
