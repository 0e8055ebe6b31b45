// The real SDK, with a transport that keeps what would have been sent.
import * as Sentry from '@sentry/node';

export * from '@sentry/node';

globalThis.sentToSentry = [];

const transport = () => ({
  async send([, items]) {
    for (const [{ type }, payload] of items) globalThis.sentToSentry.push({ type, payload });
    return { statusCode: 200 };
  },
  flush: async () => true,
});

export const init = (options) => Sentry.init({ ...options, transport });
