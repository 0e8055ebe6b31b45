import { expressJwt, jose, jsonwebtoken } from './auth/jwt.js';
import { drizzle } from './database/drizzle.js';
import { mongodb } from './database/mongodb.js';
import { mongoose } from './database/mongoose.js';
import { mysql } from './database/mysql.js';
import { objection } from './database/objection.js';
import { postgres } from './database/postgres.js';
import { prisma } from './database/prisma.js';
import { redis } from './database/redis.js';
import { sequelize } from './database/sequelize.js';
import { sqlStatement } from './database/sql.js';
import { sqlite } from './database/sqlite.js';
import { typeorm } from './database/typeorm.js';
import { boom, fastifyError, httpErrors, nestException } from './http/errors.js';
import type { Library } from './library.js';
import { quotedInput } from './quoted-input.js';
import { bodyParser } from './request/body-parser.js';
import { fastifyParsers } from './request/fastify.js';
import { nodeHttpParser, refusal, routers } from './request/server.js';
import { uploadParsers } from './request/uploads.js';
import { anyHttpClient } from './upstream/any-http-client.js';
import { httpClients } from './upstream/http-clients.js';
import { network } from './upstream/network.js';
import { sdks } from './upstream/sdks.js';
import { ajv, fastifyCustom } from './validation/ajv.js';
import { classValidator } from './validation/class-validator.js';
import { expressValidator } from './validation/express-validator.js';
import { joi } from './validation/joi.js';
import { standardSchema } from './validation/standard-schema.js';
import { superstruct } from './validation/superstruct.js';
import { typebox } from './validation/typebox.js';
import { vine } from './validation/vine.js';
import { yup } from './validation/yup.js';

/** Every entry is tried. Where several match one error, the earliest decides what is logged. */
export const LIBRARIES: readonly Library[] = [
  // Reading the request
  refusal,
  bodyParser,
  fastifyParsers,
  uploadParsers,
  routers,
  nodeHttpParser,
  // Validators
  standardSchema,
  ajv,
  joi,
  yup,
  classValidator,
  expressValidator,
  superstruct,
  typebox,
  vine,
  fastifyCustom,
  // ORMs come before drivers, because they copy the driver's fields.
  sequelize,
  typeorm,
  objection,
  drizzle,
  mongoose,
  prisma,
  redis,
  postgres,
  mysql,
  sqlite,
  mongodb,
  sqlStatement,
  // Calls to other services
  httpClients,
  sdks,
  anyHttpClient,
  network,
  // Tokens
  jsonwebtoken,
  jose,
  expressJwt,
  // Errors that quote their input
  quotedInput,
  // Errors that state a status
  boom,
  httpErrors,
  fastifyError,
  nestException,
].flat();
