import { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { connectionOf } from './connection.ts';
import { dialModem } from './modem.ts';

const SETTINGS = { init: 'ATZ', waitS: 60 };

/** A modem that echoes, and answers the dial command with `result`. */
function modem(result: string | undefined, signal = new AbortController().signal) {
  const written = [];
  const stream = new Duplex({
    read() {},
    write(chunk, _, done) {
      const sent = chunk.toString();
      written.push(sent);
      if (sent.startsWith('ATD')) this.push(`${sent}${result ? `\r\n${result}` : ''}`);
      else if (sent.startsWith('AT')) this.push(`${sent}\r\nOK\r\n`);
      done();
    },
  });
  return {
    stream,
    written,
    call: dialModem(connectionOf(stream, 'COM1'), '0241', SETTINGS, signal),
  };
}

test('a call carries what follows CONNECT, until the carrier is lost', async () => {
  const { stream, written, call } = modem('CONNECT 33600/V42\r\nfirst');
  const { stream: data, peer, closed } = await call;
  stream.push(' second\r\nNO CARRIER\r\n');

  expect([peer, await text(data)]).toEqual(['COM1 0241', 'first second']);
  await closed;
  expect([written, stream.destroyed]).toEqual([['ATZ\r', 'ATD0241\r'], true]);
});

test('ending a call escapes and hangs up before the line is free', async () => {
  const { written, call } = modem('CONNECT\r\n');
  const { stream, closed } = await call;
  stream.end('GEBER?\n', () => stream.destroy());

  await closed;
  expect(written.slice(2)).toEqual(['GEBER?\n', '+++', 'ATH\r']);
});

test.each(['BUSY', 'NO CARRIER', 'NO DIALTONE'])(
  '%s fails the call and frees the line',
  async (result) => {
    const { stream, call } = modem(`${result}\r\n`);
    await expect(call).rejects.toThrow(`the modem says ${result}`);
    expect(stream.destroyed).toBe(true);
  },
);

test('dialling can be given up', async () => {
  const aborter = new AbortController();
  const { stream, written, call } = modem(undefined, aborter.signal);
  await expect.poll(() => written).toContain('ATD0241\r');

  aborter.abort();
  await expect(call).rejects.toThrow();
  expect([written.at(-1), stream.destroyed]).toEqual(['\r', true]);
});
