// The behaviour suite and the adapter's own tests also run here, on Nest 12. These tests need packages that only this
// folder has.
import { Body, Post, StandardSchemaValidationPipe } from '@nestjs/common';
import { ClientProxyFactory, MessagePattern, RpcException, Transport } from '@nestjs/microservices';
import { firstValueFrom } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import * as z from 'zod';
import { serve } from '../../support/hosts.js';
import { controller } from '../../support/nest.js';
import { raise } from '../../support/recording.js';

test.each(['nest-express', 'nest-fastify'])('%s: StandardSchemaValidationPipe gives pointers', async (host) => {
  const parameters = [Body({ schema: z.object({ quantity: z.number() }) })];
  const app = await serve(host, {
    controllers: [controller({ decorators: [Post()], parameters, run: (body) => body })],
    after: (nest) => nest.useGlobalPipes(new StandardSchemaValidationPipe()),
  });
  expect((await app.send('POST /', { json: {} })).json).toMatchObject({
    status: 422,
    errors: [{ pointer: '#/quantity' }],
  });
});

test("a message handler's error is logged once, and its caller gets Nest's usual reply", async () => {
  let service;
  const app = await serve('nest-express', {
    controllers: [
      controller(
        { decorators: [MessagePattern('bug')], run: () => raise(new Error('a bug')) },
        { decorators: [MessagePattern('own')], run: () => raise(new RpcException('Own words')) },
      ),
    ],
    async after(nest) {
      const options = { host: '127.0.0.1', port: 0 };
      service = nest.connectMicroservice({ transport: Transport.TCP, options }, { inheritAppConfig: true });
      await nest.startAllMicroservices();
    },
  });
  const { port } = service.unwrap().address();
  const client = ClientProxyFactory.create({ transport: Transport.TCP, options: { host: '127.0.0.1', port } });
  onTestFinished(() => Promise.all([client.close(), service.close()]));
  const call = (pattern) => firstValueFrom(client.send(pattern, {})).catch((error) => error);
  expect(await call('bug')).toEqual({ status: 'error', message: 'Internal server error' });
  expect(await call('own')).toEqual({ status: 'error', message: 'Own words' });
  expect(app.lines).toMatchObject([{ level: 50, err: { message: 'a bug' } }]);
});
