// TLS on our listeners, and the PROXY protocol behind a real load balancer.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { beforeAll, expect, test } from 'vitest';
import { CONFIRMATION_BYTES, LEVEL_AND_VOLTAGE, report } from '../e2e/frames.ts';
import { expectColumn, makeCertificate, missing } from '../support/clients.ts';
import { describeNeeding } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { atEnd, freePort, scratchFolder } from '../support/scratch.ts';
import { ADMIN_TOKEN, startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';
import { dial } from '../support/wire.ts';

const frameOf = (station) => report(LEVEL_AND_VOLTAGE, { station });

async function reportOverTls(port, { certFile }, station) {
  const socket = connect({ host: '127.0.0.1', port, ca: readFileSync(certFile) });
  atEnd(() => socket.destroy());
  await once(socket, 'secureConnect');
  const peer = `127.0.0.1:${socket.localPort}`;
  // A station may finish sending before it has its confirmation.
  socket.end(frameOf(station));
  expect(Buffer.concat(await socket.toArray())).toHaveLength(CONFIRMATION_BYTES);
  return peer;
}

describeNeeding([missing('openssl'), missing('curl')], 'with TLS', () => {
  let tls;
  let thalweg;
  const curl = (url, ...more) =>
    run('curl', ['-sf', '--noproxy', '*', '-u', `admin:${ADMIN_TOKEN}`, ...more, url]);

  beforeAll(async () => {
    tls = makeCertificate();
    thalweg = await startThalweg({
      api: { tls },
      tstp: { tls },
      listeners: { sl651: { tcp: { tls } } },
    });
  });

  test('a station reports, and the commands of this machine find the API', async () => {
    await reportOverTls(thalweg.port('sl651'), tls, '0000000001');
    const sql = "SELECT value FROM observations WHERE quantity = 'stage'";
    await eventually(async () =>
      expect((await thalweg.cli(['query', sql])).stdout).toContain('12.345'),
    );
  });

  test('a frame in the clear is not confirmed', async () => {
    const line = await dial(thalweg.port('sl651'));
    line.socket.write(frameOf('0000000002'));
    await line.closed;
    expect(line.heardSoFar().toString('hex')).not.toContain('7e7e');
  });

  test.each([
    ['api', '/readyz', '"ready"'],
    ['sql', '/?query=SELECT+6*7', '42'],
    ['tstp', '/?Cmd=Query&Ort=0000000001', '<TSQ'],
  ])('%s answers over HTTPS only', async (listener, path, expected) => {
    const place = `127.0.0.1:${thalweg.port(listener)}${path}`;
    expect((await curl(`https://${place}`, '--cacert', tls.certFile)).stdout).toContain(expected);
    expect((await curl(`http://${place}`)).stdout).toBe('');
  });
});

describeNeeding([missing('openssl'), missing('haproxy')], 'behind a load balancer', () => {
  let tls;
  let thalweg;
  const ports = {};
  const expectPeer = (station, peer) =>
    expectColumn(thalweg, `SELECT peer FROM raw_messages WHERE station = '${station}'`, [peer]);
  const expectCount = (kind, count) =>
    eventually(async () => expect(await thalweg.metric('inputs', kind)).toBe(count));

  beforeAll(async () => {
    tls = makeCertificate();
    const listener = (tcp) => ({ protocol: 'sl651', tcp: { proxies: ['127.0.0.0/8'], ...tcp } });
    thalweg = await startThalweg({
      listeners: {
        plain: listener({}),
        secure: listener({ tls }),
        narrow: listener({ allow: ['192.0.2.0/24'] }),
        direct: listener({ proxies: ['192.0.2.1'] }),
      },
    });

    let config =
      'defaults\n mode tcp\n timeout connect 60s\n timeout client 60s\n timeout server 60s\n';
    for (const [name, target, option] of [
      ['v1', 'plain', 'send-proxy'],
      ['v2', 'plain', 'send-proxy-v2 proxy-v2-options crc32c'],
      ['tls', 'secure', 'send-proxy-v2'],
    ]) {
      ports[name] = await freePort();
      config += `listen ${name}\n bind 127.0.0.1:${ports[name]}\n`;
      config += ` server edge 127.0.0.1:${thalweg.port(target)} ${option}\n`;
    }
    const file = join(scratchFolder(), 'haproxy.cfg');
    writeFileSync(file, config);
    const balancer = spawn('haproxy', ['-n', '100', '-f', file], { stdio: 'ignore' });
    atEnd(() => balancer.kill('SIGKILL'));
    await eventually(async () => (await dial(ports.tls)).socket.destroy());
  });

  test.each([
    ['v1', '0000000011'],
    ['v2', '0000000012'],
  ])("HAProxy's header %s gives the station's own address", async (version, station) => {
    const line = await dial(ports[version]);
    const peer = `127.0.0.1:${line.socket.localPort}`;
    line.socket.write(frameOf(station));
    await line.read(CONFIRMATION_BYTES);
    await expectPeer(station, peer);
  });

  test('TLS follows the header', async () => {
    await expectPeer('0000000013', await reportOverTls(ports.tls, tls, '0000000013'));
  });

  test('`allow` judges the address in the header', async () => {
    const from = async (host, station) => {
      const line = await dial(thalweg.port('narrow'));
      const header = Buffer.from(`PROXY TCP4 ${host} 192.0.2.1 40000 5651\r\n`);
      line.socket.end(Buffer.concat([header, frameOf(station)]));
      await line.closed;
      return line.heardSoFar().length;
    };
    expect(await from('198.51.100.7', '0000000014')).toBe(0);
    await expectCount('refused_address', 1);
    expect(await from('192.0.2.7', '0000000015')).toBe(CONFIRMATION_BYTES);
    await expectPeer('0000000015', '192.0.2.7:40000');
  });

  test('a balancer that sends no header is hung up on', async () => {
    const line = await dial(thalweg.port('plain'));
    line.socket.write(frameOf('0000000016'));
    await line.closed;
    await expectCount('refused_proxy_header', 1);
  });

  test('a header from anyone else is not believed', async () => {
    const line = await dial(thalweg.port('direct'));
    const peer = `127.0.0.1:${line.socket.localPort}`;
    line.socket.write('PROXY TCP4 192.0.2.7 192.0.2.1 40000 5651\r\n');
    line.socket.write(frameOf('0000000017'));
    await expectPeer('0000000017', peer);
  });
});
