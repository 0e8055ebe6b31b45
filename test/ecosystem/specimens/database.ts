import { once } from 'node:events';
import { CANARY, collection, HOST, load, pglite, portFor, postgres, raise, using } from './harness.js';

const { all, add } = collection();
export default all;

const queries = {
  unique: "insert into users (token, email) values ($1, 'b')",
  'foreign-key': "insert into orders values ($1 || '-unknown')",
  'not-null': "insert into users (token) values ($1 || '-new')",
  syntax: 'selec $1',
  cast: 'select $1::text::int',
};
for (const [id, sql] of Object.entries(queries)) {
  add(`pglite.${id}`, '@electric-sql/pglite', async () => (await pglite()).query(sql, [CANARY]));
  add(`pg.${id}`, 'pg', async ({ Client }) =>
    using(new Client(await postgres()), 'end', async (c) => {
      await c.connect();
      await c.query(sql, [CANARY]);
    }),
  );
}
add('pg.closed', 'pg', async ({ Client }) =>
  new Client({ host: HOST, port: await portFor('closed'), user: 'app', password: CANARY }).connect(),
);
const duplicate = { token: CANARY, email: 'b' };
add('drizzle.unique', 'drizzle-orm/pglite', async ({ drizzle }) => {
  const { pgTable, text } = await import('drizzle-orm/pg-core');
  await drizzle(await pglite())
    .insert(pgTable('users', { token: text(), email: text() }))
    .values(duplicate);
});
const sqliteTable = 'create table users (token text unique, email text)';
add('sqlite.unique', 'libsql', (Database) =>
  using(new Database(':memory:'), 'close', (db) => {
    db.exec(sqliteTable);
    db.prepare('insert into users (token) values (?), (?)').run(CANARY, CANARY);
  }),
);
add('sequelize.unique', 'sequelize', async (_, { Sequelize, DataTypes: D }) => {
  const { user: username, ssl, ...connection } = await postgres();
  await using(new Sequelize({ dialect: 'postgres', username, ...connection, logging: false }), 'close', (db) =>
    db.define('user', { token: D.TEXT, email: D.TEXT }, { timestamps: false }).create(duplicate),
  );
});
for (const [code, message, meta] of [
  ['P2002', 'Unique constraint failed on the fields: (`token`)', { modelName: 'User', target: ['token'] }],
  ['P2025', 'No record was found for an update.', { modelName: 'User' }],
])
  add(`prisma.${code}`, '@prisma/client/runtime/library', (_, p) =>
    raise(new p.PrismaClientKnownRequestError(message, { code, meta, clientVersion: '6.19.3' })),
  ); // Built from the library's class.
add('mongodb.E11000', 'mongodb', ({ MongoServerError }) =>
  raise(
    new MongoServerError({
      index: 0,
      code: 11000,
      keyPattern: { token: 1 },
      keyValue: { token: CANARY },
      errmsg: `E11000 duplicate key error collection: app.users index: token_1 dup key: { token: "${CANARY}" }`,
    }),
  ),
); // Built from the library's class.
add('mysql2.ER_DUP_ENTRY', 'mysql2/promise', async (mysql) => {
  const server = (await load('mysql2'))
    .createServer((peer) => {
      peer
        .on('error', () => {})
        .on('query', () =>
          peer.writeError({ code: 1062, message: `Duplicate entry '${CANARY}' for key 'users.token'` }),
        );
      peer.serverHandshake({
        protocolVersion: 10,
        serverVersion: '8.0.0',
        connectionId: 1,
        statusFlags: 2,
        characterSet: 8,
        capabilityFlags: 0xf7df,
        authCallback: (_, accept) => {
          accept(null);
          peer.sequenceId = 0;
        },
      });
    })
    .listen(0, HOST);
  await once(server._server, 'listening');
  await using(server, 'close', async () =>
    using(
      await mysql.createConnection({ host: HOST, port: server._server.address().port, user: 'app', password: CANARY }),
      'destroy',
      (db) => db.query('insert into users (token) values (?)', [CANARY]),
    ),
  );
}); // The real driver, and a scripted server.

for (const code of ['40001', '40P01']) {
  add(`pg.busy-${code}`, '@electric-sql/pglite', async () =>
    (await pglite()).exec(`do $$ begin raise sqlstate '${code}'; end $$`),
  );
}
add('knex.unique', 'knex', async (knex) =>
  using(knex({ client: 'pg', connection: await postgres(), compileSqlOnError: true }), 'destroy', (db) =>
    db('users').insert(duplicate),
  ),
);
add('postgres-js.unique', 'postgres', async (connect) =>
  using(
    connect({ ...(await postgres()), max: 1 }),
    'end',
    (sql) => sql`insert into users (token, email) values (${CANARY}, 'b')`,
  ),
);
for (const id of ['unique', 'cast'])
  add(`typeorm.${id}`, 'typeorm', async (_, { DataSource }) => {
    const { user: username, ...connection } = await postgres();
    await using(
      await new DataSource({ type: 'postgres', username, ...connection, installExtensions: false }).initialize(),
      'destroy',
      (db) => db.query(queries[id], [CANARY]),
    );
  });
add('sequelize.cast', 'sequelize', async (_, { Sequelize }) => {
  const { user: username, ssl, ...connection } = await postgres();
  await using(new Sequelize({ dialect: 'postgres', username, ...connection, logging: false }), 'close', (db) =>
    db.query('select ?::int', { replacements: [CANARY] }),
  );
});
add('sqlite.foreign-key', 'libsql', (Database) =>
  using(new Database(':memory:'), 'close', (db) => {
    db.exec(`${sqliteTable}; create table orders (token text references users (token))`);
    db.prepare('insert into orders values (?)').run(CANARY);
  }),
);

add('sequelize.query-timeout', 'sequelize', async (_, { Sequelize }) => {
  const { user: username, ssl, ...connection } = await postgres();
  await using(new Sequelize({ dialect: 'postgres', username, ...connection, logging: false }), 'close', async (db) => {
    db.addHook('beforeQuery', (_options, query) =>
      Object.assign(query.connection.connectionParameters, { query_timeout: 1 }),
    );
    await db.query(`select '${CANARY}', $1::text, count(*) from generate_series(1, 500000)`, { bind: [CANARY] });
  });
});
add('knex.timeout', 'knex', async (knex) =>
  using(knex({ client: 'pg', connection: await postgres() }), 'destroy', (db) =>
    db.raw('select ?::text, count(*) from generate_series(1, 500000)', [CANARY]).timeout(1),
  ),
);
