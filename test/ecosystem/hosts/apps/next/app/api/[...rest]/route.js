import { err, RouteNotFound } from 'errmatch';
import { wrap } from '../../../../cases.js';

export const GET = wrap(() => err(new RouteNotFound()));
