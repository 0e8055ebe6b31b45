import { setting } from '../helpers.js';
import { loadPreferences } from '../repositories.js';

export function authenticate(req, _res, next) {
  const session = { user: req.query.user, roles: undefined };
  req.isAdmin = session.roles.includes('admin');
  next();
}

export function invite({ email }) {
  return { via: setting('SHOP_SMTP_HOST'), to: email };
}

export function roleOf({ name }) {
  throw new Error(`User \`${name}\` has no role`);
}

export function subscribe({ email }) {
  throw new Error(`${email} is on two mailing lists`);
}

export function resume({ handle }) {
  throw new Error(`Draft ${handle} belongs to no account`);
}

export function linkApp({ key }) {
  throw new Error(`The partner refused api_key=${key} for this shop`);
}

export function theme({ stored }) {
  return loadPreferences(stored).theme;
}

/** An old module, which rejects with text. */
export function legacyLookup(id) {
  return Promise.reject(id ? 'lookup failed' : 'no id');
}
