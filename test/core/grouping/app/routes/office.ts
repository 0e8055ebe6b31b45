import { Router } from 'express';
import { charge, exchangeRate, payout, sendMail } from '../clients.js';
import { displayName, json } from '../helpers.js';
import { cached, query } from '../repositories.js';
import * as accounts from '../services/accounts.js';
import * as billing from '../services/billing.js';

export const office = Router();

office.post('/ledger/close', json(billing.closeLedger));
office.get('/countries/:country/currency', json(billing.currencyFor));
office.get('/recipients/:customerId', json(billing.invoiceRecipient));
office.post('/exports/:year', json(billing.exportInvoices));
office.get('/payment-icons/:method', json(billing.paymentIcon));
office.post('/invoices', json(billing.nextInvoiceNumber));
office.post('/refunds', json(billing.refund));
office.post('/instalments', json(billing.instalments));
office.post('/invoices/total', json(billing.invoiceTotal));
office.post('/renewals/price', json(billing.renewalPrice));
office.post('/payees', json(billing.payee));
office.post('/reconcile', json(billing.reconcile));
office.post('/renewals', json(billing.renew));
office.post('/statements', json(billing.statement));
office.post('/events/:eventId/replay', json(billing.replayEvent));
office.post('/gateways', json(billing.connectGateway));
office.post('/settlements/:id', json(billing.settle));
office.post('/invitations', json(accounts.invite));
office.get('/users/:name/role', json(accounts.roleOf));
office.post('/newsletter', json(accounts.subscribe));
office.get('/drafts/:handle', json(accounts.resume));
office.post('/apps', json(accounts.linkApp));
office.post('/theme', json(accounts.theme));

office.post('/profile', (req, res) => res.json({ name: displayName(req.body.user) }));
office.post('/greeting', (req, res) => res.send(`Dear ${displayName(req.body.user)}`));
for (const page of ['users', 'audit', 'flags']) {
  office.get(`/admin/${page}`, accounts.authenticate, (_req, res) => res.json([]));
}

office.post('/charges/:id', async (req, res) => res.json(await charge(req.params.id)));
office.post('/payouts/:id', async (req, res) => res.json(await payout(req.params.id)));
office.get('/rates/:code', async (req, res) => res.json(await exchangeRate(req.params.code)));
office.post('/receipts/:id', async (req, res) => res.json(await sendMail(req.params.id)));
office.get('/dashboard', async (_req, res) => res.json(await cached('dashboard')));
office.get('/balances', async (_req, res) => res.json(await query('select * from balances')));
office.get('/entries/:id', async (_req, res) => res.json(await query('select * from entries where id = $1')));

office.get('/loyalty/:id', async (req, res) => res.json(await accounts.legacyLookup(req.params.id)));
office.get('/vouchers/:id', (req, _res, next) => next({ reason: 'voucher_table_locked', voucher: req.params.id }));

office.post('/digests', (req, res, next) => {
  setImmediate(() => {
    try {
      res.json(req.body.topics.join());
    } catch (error) {
      next(error);
    }
  });
});
office.post('/averages', (req, res, next) => {
  Promise.resolve(req.body.scores)
    .then((scores) => res.json(scores.reduce((a, b) => a + b)))
    .catch(next);
});
