import { readFile } from 'node:fs';
import { join } from 'node:path';
import { gunzip } from 'node:zlib';
import { Router } from 'express';
import { setting } from '../helpers.js';

/** Node makes each of these errors in a callback of its own, so that no frame is the app's. */
export const files = Router();

const reply = (res, next) => (error, data) => (error ? next(error) : res.send(data));

files.get('/invoices/:id/pdf', (req, res, next) => {
  readFile(join(setting('DATA_DIR'), 'invoices', `${Number(req.params.id)}.pdf`), reply(res, next));
});
files.get('/avatars/:id', (req, res, next) => {
  readFile(join(setting('DATA_DIR'), 'avatars', `${Number(req.params.id)}.png`), reply(res, next));
});
files.post('/backups/restore', (req, res, next) => gunzip(req.body.archive, reply(res, next)));
files.post('/telemetry', (req, res, next) => gunzip(req.body.batch, reply(res, next)));
