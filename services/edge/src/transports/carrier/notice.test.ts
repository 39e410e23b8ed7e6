import { createCipheriv, createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { QUEUE_FORMATS } from './notice.ts';
import { oneNetPlatform } from './onenet.ts';

const FRAME = Buffer.from('68C0FFEE16', 'hex');
const read = (format, item) => QUEUE_FORMATS[format](Buffer.from(JSON.stringify(item)));
const aep = (APPdata) => ({ messageType: 'dataReport', payload: { APPdata } });

test.each([
  ['aep', aep('aMD/7hY=')],
  ['aep', aep(Buffer.from('68C0FFEE16').toString('base64'))],
  ['onenet', { type: 1, value: '68c0ffee16' }],
  ['onenet', [{ type: 1, value: [104, 192, 255, 238, 22] }]],
  ['cuwa', { Topic: 't', Message: '68C0FFEE16' }],
  ['cuwa', { Topic: 't', Message: 'aMD/7hY=' }],
  ['cuwa', { Topic: 't', Message: JSON.stringify(aep('aMD/7hY=')) }],
])('%s unwraps %j', (format, item) => {
  expect(read(format, item)).toMatchObject([{ payload: FRAME }]);
});

test.each([
  ['aep', null],
  ['aep', aep('not base64!')],
  ['aep', aep('')],
  ['onenet', { type: 1, value: 12.5 }],
  ['onenet', { value: '6816' }],
  ['cuwa', { Topic: 't' }],
])('%s refuses %j', (format, item) => {
  expect(read(format, item)).toMatchObject([{ code: 'carrier.format' }]);
});

test('a name that is missing, or that could change a path, is no name', () => {
  const item = { ...aep('aMD/7hY='), deviceId: '../admin', productId: 1500, IMEI: 'undefined' };
  expect(read('aep', item)[0].names).toEqual({ productId: '1500' });
});

describe('a push of OneNET', () => {
  const TOKEN = 'the-shared-token';
  const AES_KEY = Buffer.alloc(32, 7);
  const MESSAGE = '{ "value" : "68C0FFEE16", "note":"a \\"},", "at":1.0, "type":1 }';
  const sign = (text) => createHash('md5').update(`${TOKEN}abcdefgh${text}`).digest('base64');
  const push = (members, signed, key = undefined) =>
    oneNetPlatform(TOKEN, key?.toString('base64').slice(0, 43)).read({
      body: Buffer.from(`{"nonce":"abcdefgh","msg_signature":"${sign(signed)}", ${members} }`),
    });

  test('is signed over its message as that was written', () => {
    expect(push(`"x":{"msg":1}, "msg" : ${MESSAGE}`, MESSAGE)).toMatchObject([{ payload: FRAME }]);
    expect(push(`"msg":${JSON.stringify(MESSAGE)}`, MESSAGE)).toMatchObject([{ payload: FRAME }]);
    expect(push(`"msg":${MESSAGE.replace('C0', 'C1')}`, MESSAGE)).toBeUndefined();
  });

  test('gives only the message that was signed, where it has two', () => {
    const members = `"msg":${MESSAGE},"msg":{"type":1,"value":"6816"}`;
    expect(push(members, MESSAGE)).toMatchObject([{ payload: FRAME }]);
  });

  test('may be encrypted', () => {
    const engine = createCipheriv('aes-256-cbc', AES_KEY, AES_KEY.subarray(0, 16));
    const plain = [Buffer.alloc(16, 9), Buffer.of(0, 0, 0, MESSAGE.length), Buffer.from(MESSAGE)];
    const sealed = Buffer.concat([engine.update(Buffer.concat(plain)), engine.final()]);
    const text = sealed.toString('base64');

    expect(push(`"enc_msg":"${text}"`, text, AES_KEY)).toMatchObject([{ payload: FRAME }]);
    for (const key of [undefined, Buffer.alloc(32, 8)]) {
      expect(push(`"enc_msg":"${text}"`, text, key)).toMatchObject([{ code: 'carrier.key' }]);
    }
  });
});
