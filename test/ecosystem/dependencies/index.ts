import ai from './ai.js';
import auth from './auth.js';
import brokers from './brokers.js';
import calls from './calls.js';
import datastores from './datastores.js';
import effect from './effect.js';
import frameworks from './frameworks.js';
import mail from './mail.js';
import messaging from './messaging.js';
import middleware from './middleware.js';
import mongodb from './mongodb.js';
import mysql from './mysql.js';
import oauth from './oauth.js';
import orms from './orms.js';
import parsers from './parsers.js';
import payments from './payments.js';
import platforms from './platforms.js';
import pools from './pools.js';
import postgres from './postgres.js';
import prisma from './prisma.js';
import proxies from './proxies.js';
import redis from './redis.js';
import resilience from './resilience.js';
import rpc from './rpc.js';
import sdks from './sdks.js';
import search from './search.js';
import storage from './storage.js';
import uploads from './uploads.js';
import validators from './validators.js';

export const specimens = [
  postgres,
  mysql,
  prisma,
  orms,
  redis,
  mongodb,
  pools,
  brokers,
  mail,
  storage,
  platforms,
  payments,
  ai,
  search,
  rpc,
  resilience,
  effect,
  proxies,
  auth,
  oauth,
  validators,
  uploads,
  frameworks,
  calls,
  datastores,
  messaging,
  middleware,
  parsers,
  sdks,
].flat();
