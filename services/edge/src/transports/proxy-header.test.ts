import { expect, test } from 'vitest';
import { parseProxyHeader } from './proxy-header.ts';

const binary = (hex) => Buffer.from(`0d0a0d0a000d0a515549540a${hex.replaceAll(' ', '')}`, 'hex');
const text = (line) => Buffer.from(`PROXY ${line}\r\n`);
const IPV6 = '20010db8000000000000000000000007';

test.each([
  [text('TCP4 192.0.2.7 192.0.2.1 40000 5651'), { host: '192.0.2.7', port: 40000 }],
  [text('TCP6 2001:db8::7 2001:db8::1 1 5651'), { host: '2001:db8::7', port: 1 }],
  [text('UNKNOWN'), undefined],
  [binary('21 11 000c c0000207 c0000201 9c40 1613'), { host: '192.0.2.7', port: 40000 }],
  [binary('21 11 0010 c0000207 c0000201 9c40 1613 04 0001 00'), { host: '192.0.2.7', port: 40000 }],
  [binary(`21 21 0024 ${IPV6} ${IPV6} 0001 1613`), { host: '2001:db8::7', port: 1 }],
  [binary('20 00 0000'), undefined],
  [binary('20 11 000c c0000207 c0000201 9c40 1613'), undefined],
])('header %# is read once it is whole, and no further', (header, source) => {
  for (let size = 0; size < header.length; size++) {
    expect(parseProxyHeader(header.subarray(0, size))).toBeUndefined();
  }
  const followed = Buffer.concat([header, Buffer.from('7e7e0d0a', 'hex')]);
  expect(parseProxyHeader(followed)).toEqual({ size: header.length, source });
});

test.each([
  [Buffer.from('7e', 'hex'), 'found other bytes'],
  [text('x'.repeat(100)), 'at most 107 bytes'],
  [text('TCP4 2001:db8::7 2001:db8::1 1 5651'), 'two addresses and two ports'],
  [text('TCP4 192.0.2.7 192.0.2.1 65536 5651'), 'two addresses and two ports'],
  [text('TCP4 192.0.2.7 192.0.2.1 40000'), 'two addresses and two ports'],
  [binary('31 11 0000'), 'found 31'],
  [binary('21 11 0004 c0000207'), 'too short'],
])('bad header %# is refused', (bytes, reason) => {
  expect(() => parseProxyHeader(bytes)).toThrow(reason);
});
