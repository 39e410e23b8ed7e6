import { createHmac } from 'node:crypto';
import { afterAll, expect, test } from 'vitest';
import { startPlatformApi } from '../../../../../test/support/carrier.ts';
import { cleanUp } from '../../../../../test/support/scratch.ts';
import { eventually } from '../../../../../test/support/wait.ts';
import { Replier } from './replier.ts';
import { callFor, replySettings } from './reply-call.ts';

afterAll(cleanUp);

const FRAME = Buffer.from('68C0FFEE16', 'hex');
const URL = 'http://127.0.0.1:1';

test('fields are quoted for where they stand', () => {
  const settings = replySettings.parse({
    url: `${URL}/send?data={{base64}}&n={{length}}`,
    body: '{"to":"{{station}}","hex":"{{hex}}"}',
  });

  expect(callFor(settings, { station: 'a"b' }, FRAME, 0)).toEqual({
    url: `${URL}/send?data=aMD%2F7hY%3D&n=5`,
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"to":"a\\"b","hex":"68C0FFEE16"}',
  });
  expect(() => callFor(settings, {}, FRAME, 0)).toThrow('the uplink gave no station');
});

test("a call is signed for AEP's gateway", () => {
  const settings = replySettings.parse({
    url: `${URL}/command?b=2&a=1`,
    headers: { MasterKey: 'mk' },
    body: '{}',
    aepAppKey: 'app',
    aepAppSecret: 'secret',
  });
  const lines = 'application:app\ntimestamp:1782864000000\nMasterKey:mk\na:1\nb:2\n{}\n';

  expect(callFor(settings, {}, FRAME, 1782864000000).headers).toMatchObject({
    application: 'app',
    timestamp: '1782864000000',
    signature: createHmac('sha1', 'secret').update(lines).digest('base64'),
  });
});

test.each([
  { url: 'http://{{deviceId}}/send' },
  { url: 'http://127.0.0.1{{deviceId}}' },
  { url: 'http://user:password@127.0.0.1/' },
  { url: 'ftp://127.0.0.1/' },
  { body: '{{frame}}' },
  { headers: { key: 'a\r\nb' } },
  { aepAppKey: 'app' },
])('%j is refused at the start', (change) => {
  expect(replySettings.safeParse({ url: URL, body: '', ...change }).success).toBe(false);
});

async function startReplier() {
  const api = await startPlatformApi();
  const [counts, warnings] = [[], []];
  const reception = {
    count: (kind) => counts.push(kind),
    logger: { warn: (text) => warnings.push(text) },
  };
  const settings = replySettings.parse({
    url: `${api.url}/{{imei}}`,
    body: '{{hex}}',
    timeoutS: 300,
  });
  return { api, counts, warnings, replier: new Replier(reception, settings) };
}

test("one meter's frames go in order, and hold up no other meter", async () => {
  const { api, replier } = await startReplier();
  let release: () => void;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  api.answer = ({ body }) => (body === '01' ? held : undefined);
  const bodies = () => api.calls.map(({ body }) => body);

  replier.send('a', { imei: 'a' }, Buffer.of(1));
  replier.send('a', { imei: 'a' }, Buffer.of(2));
  await eventually(() => expect(bodies()).toEqual(['01']));
  replier.send('b', { imei: 'b' }, Buffer.of(3));
  await eventually(() => expect(bodies()).toEqual(['01', '03']));

  release();
  await eventually(() => expect(bodies()).toEqual(['01', '03', '02']));
});

test.each([
  [[500, ''], 'status 500'],
  [[200, '{"errno":5,"error":"device not online"}'], 'code 5'],
  [[307, '', { location: '/elsewhere' }], 'redirect'],
])('the answer %j is a failure, and the call is not made again', async (answer, reason) => {
  const { api, counts, warnings, replier } = await startReplier();
  api.answer = () => answer;

  replier.send('a', { imei: 'a' }, FRAME);
  await eventually(() => expect(counts).toEqual(['reply_failed']));
  expect(warnings).toEqual([expect.stringContaining(reason)]);
  expect(api.calls).toHaveLength(1);
});
