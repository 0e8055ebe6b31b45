import { CANARY, collection, grpcServer, HOST, headers, portFor, raise, upstream, using } from './harness.js';

const { all, add } = collection();
export default all;

const client = (name, library, call, modes = [401, 404, 429, 500, 'hang', 'closed']) => {
  for (const mode of modes)
    add(`${name}.${mode}`, library, async (lib, named) => {
      const port = await portFor(mode);
      const base = `http://${HOST}:${port}`;
      await call(lib, {
        named,
        mode,
        port,
        base,
        url: `${base}/${mode}?token=${CANARY}`,
        timeout: mode === 'hang' ? 150 : 10_000,
      });
    });
};
client('axios', 'axios', (axios, { url, timeout }) => axios.get(url, { headers, timeout, proxy: false }));
client('got', 'got', (got, { url, timeout }) =>
  got(url, { headers, timeout: { request: timeout }, retry: { limit: 0 } }),
);
client('ky', 'ky', (ky, { url, timeout }) => ky(url, { headers, timeout, retry: 0 }));
client('superagent', 'superagent', (s, { url, timeout }) => s.get(url).set(headers).timeout(timeout));
client('fetch', 'fetch', (_, { url, timeout }) => fetch(url, { headers, signal: AbortSignal.timeout(timeout) }), [
  'hang',
  'closed',
]);
add('fetch.abort', 'fetch', async () => {
  const url = `http://${HOST}:${await upstream()}/hang?token=${CANARY}`;
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 50);
  await fetch(url, { headers, signal: controller.signal });
});
client('octokit', '@octokit/request', ({ request }, { base, mode, timeout }) =>
  request(`GET /${mode}`, { baseUrl: base, token: CANARY, headers, request: { signal: AbortSignal.timeout(timeout) } }),
);
client('stripe', 'stripe', (Stripe, { port, mode, timeout }) =>
  new Stripe(CANARY, {
    host: HOST,
    port,
    protocol: 'http',
    timeout,
    maxNetworkRetries: 0,
    telemetry: false,
  }).customers.retrieve(String(mode), { token: CANARY }),
);
client('s3', '@aws-sdk/client-s3', (_, { named: { S3Client, GetObjectCommand }, base, mode, timeout }) => {
  Object.assign(process.env, {
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: '/dev/null',
    AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  });
  const s3 = new S3Client({
    endpoint: base,
    forcePathStyle: true,
    region: 'us-east-1',
    defaultsMode: 'standard',
    maxAttempts: 1,
    credentials: { accessKeyId: CANARY, secretAccessKey: CANARY, sessionToken: CANARY },
  });
  return using(s3, 'destroy', () =>
    s3.send(new GetObjectCommand({ Bucket: 'zoo', Key: String(mode) }), { abortSignal: AbortSignal.timeout(timeout) }),
  );
});
for (const mode of ['UNAUTHENTICATED', 'NOT_FOUND', 'RESOURCE_EXHAUSTED', 'INTERNAL', 'hang', 'closed'])
  add(`grpc.${mode}`, '@grpc/grpc-js', async (grpc) => {
    const port = await (mode === 'closed' ? portFor(mode) : grpcServer());
    const channel = new grpc.Client(`ipv4:${HOST}:${port}`, grpc.credentials.createInsecure(), {
      'grpc.enable_http_proxy': 0,
    });
    const options = { deadline: Date.now() + (mode === 'hang' ? 150 : 10_000) };
    const metadata = grpc.Metadata.fromHttp2Headers(headers);
    await using(
      channel,
      'close',
      () =>
        new Promise((ok, no) =>
          channel.makeUnaryRequest(
            '/zoo/Call',
            (b) => b,
            (b) => b,
            Buffer.from(mode),
            metadata,
            options,
            (e) => (e ? no(e) : ok()),
          ),
        ),
    );
  });

client('openai', 'openai', (OpenAI, { base, mode, timeout }) =>
  new OpenAI({ apiKey: CANARY, baseURL: base, timeout, maxRetries: 0 }).get(`/${mode}`),
);
client('undici', 'undici', (undici, { url, timeout }) =>
  undici.request(url, {
    headers,
    headersTimeout: timeout,
    dispatcher: new undici.Agent().compose(undici.interceptors.responseError()),
  }),
);
client('node-fetch', 'node-fetch', (nodeFetch, { url, timeout }) => nodeFetch(url, { headers, timeout }), [
  'hang',
  'closed',
]);
client('response', 'fetch', async (_, { url }) => raise(await fetch(url, { headers })), [401, 429]);
client(
  'axios-signal',
  'axios',
  (axios, { url, timeout }) => axios.get(url, { headers, signal: AbortSignal.timeout(timeout), proxy: false }),
  ['hang'],
);
