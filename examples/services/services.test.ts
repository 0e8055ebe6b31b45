import { createErrorHandler } from 'errmatch';
import { recordLines } from 'errmatch/testing';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { startServices } from './start.js';

// Each service's handler is made from this one, so one recording gets the lines of all three.
const errors = createErrorHandler();
const { url, stop } = await startServices((service) => errors.with({ context: () => ({ service }) }));
afterAll(stop);

async function checkOut(order: object) {
  const recording = recordLines(errors);
  onTestFinished(recording.stop);
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(order) };
  const response = await fetch(`${url}/checkout`, init);
  return { status: response.status, body: JSON.parse(await response.text()), lines: recording.lines };
}

test('an order is placed', async () => {
  expect(await checkOut({ item: 'laptop', quantity: 2 })).toEqual({
    status: 201,
    body: { orderId: 1, holdId: 1 },
    lines: [],
  });
});

test("the stock service's refusal reaches the customer", async () => {
  const { status, body } = await checkOut({ item: 'mouse', quantity: 2 });
  expect([status, body.code, body.left]).toEqual([409, 'out_of_stock', 1]);
});

test("the order service's issues reach the customer", async () => {
  const { status, body } = await checkOut({ item: 'mouse', quantity: 0 });
  expect([status, body.errors[0].pointer]).toEqual([422, '#/quantity']);
});

test("the customer's id leads to the bug", async () => {
  const { status, body, lines } = await checkOut({ item: 'cable', quantity: 2 });
  const [stock, orders, gateway] = lines;
  expect([status, body.instance]).toEqual([502, gateway?.problem.instance]);
  expect(gateway?.upstream?.instance).toBe(orders?.problem.instance);
  expect(orders?.upstream?.instance).toBe(stock?.problem.instance);
  expect(stock).toMatchObject({ context: { service: 'stock' }, err: { type: 'SyntaxError' } });
});
