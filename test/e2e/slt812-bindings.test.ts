// SL/T 812.1's bodies without frames (7.4), from the simulator and from independent clients.
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { expectColumn, missing } from '../support/clients.ts';
import { describeNeeding } from '../support/needs.ts';
import { run } from '../support/program.ts';
import { atEnd, freePort, scratchFolder } from '../support/scratch.ts';
import { startThalweg } from '../support/thalweg.ts';
import { eventually } from '../support/wait.ts';

const settings = { stayOnline: true };
const folder = scratchFolder();
let thalweg;
let outsidePort;

beforeAll(async () => {
  const listeners = { slt812: { mqtt: {}, coap: {}, http: {}, settings } };
  if (!missing('mosquitto')) {
    outsidePort = await freePort();
    const file = join(folder, 'mosquitto.conf');
    writeFileSync(file, `allow_anonymous true\nlistener ${outsidePort} 127.0.0.1\n`);
    const broker = spawn('mosquitto', ['-c', file], { stdio: 'ignore' });
    atEnd(() => broker.kill());
    listeners.slt812.mqttClient = { url: `mqtt://127.0.0.1:${outsidePort}` };
  }
  thalweg = await startThalweg({ listeners });
});

/** Table 13 with serial number 7 and a stage of -3.80 m, in a file. */
function reportFile(station: string) {
  const hex = `0007 260701080005 F1F1 ${station} 42 F0F0 2607010800 391A FF0380`;
  const file = join(folder, station);
  writeFileSync(file, Buffer.from(hex.replace(/ /g, ''), 'hex'));
  return file;
}

const expectStages = (station: string, stages: number[]) =>
  expectColumn(
    thalweg,
    `SELECT value FROM observations WHERE station = '${station}' AND code = 'Z'`,
    stages,
  );

const expectLetters = (station: string, codes: string[]) =>
  expectColumn(thalweg, `SELECT code FROM dead_letters WHERE station = '${station}'`, codes);

async function expectObedience(address: string, target = {}) {
  const site = { stageM: () => 3.25, rainTotalMm: () => 0, batteryV: () => 12.5 };
  await thalweg.station('slt812', address, { transport: 'mqtt', site, ...target }).report();
  await expectStages(address, [3.25]);

  const ask = async (name: string, args = {}) =>
    thalweg.outcome(await thalweg.command(`slt812/${address}`, name, args));
  expect(await ask('switch-double', { objects: '2', states: 'on' })).toMatchObject({
    state: 'answered',
  });
  expect((await ask('query-valves')).answer.valves.slice(0, 2)).toEqual([false, true]);
  expect(await ask('query-picture')).toMatchObject({ answer: { attachment_bytes: 1169 } });
}

test('a simulated sluice reports by MQTT with its key, and obeys', async () => {
  const secrets = { key: 'the key of the sluice' };
  await thalweg.register('slt812/0200000001', { secrets });
  await expectObedience('0200000001', { secrets });
});

test.each([
  ['coap', '0200000002'],
  ['http', '0200000003'],
])('a simulated sluice reports by %s', async (transport, address) => {
  await thalweg.station('slt812', address, { transport }).report();
  await expectColumn(
    thalweg,
    `SELECT count() FROM observations WHERE station = '${address}'`,
    [28],
  );
});

describeNeeding(['mosquitto', 'mosquitto_pub', 'mosquitto_rr'].map(missing), 'Mosquitto', () => {
  const client = (program: string, station: string, ...args: string[]) => {
    const broker = ['-h', '127.0.0.1', '-p', `${thalweg.port('slt812', 'mqtt')}`, '-V', '311'];
    return run(program, [...broker, '-q', '1', '-t', `1/${station}/32`, ...args]);
  };

  test('mosquitto_pub reports, but only with the key', async () => {
    const station = '0200000011';
    await thalweg.register(`slt812/${station}`, { secrets: { key: 'k' } });
    const publish = (key: string) =>
      client('mosquitto_pub', station, '-f', reportFile(station), '-u', station, '-P', key);

    expect((await publish('another')).status).not.toBe(0);
    await expectLetters(station, ['edge.key']);
    expect((await publish('k')).status).toBe(0);
    await expectStages(station, [-3.8]);
  });

  test('mosquitto_rr reports in ASCII, and hears the confirmation on the mirrored topic', async () => {
    const station = '0200000012';
    await thalweg.register(`slt812/${station}`, { settings: { payloadEncoding: 'ascii' } });
    const body = `0007260701080005ST ${station} B TT 2607010800 Z -3.80 `;
    const { stdout } = await client('mosquitto_rr', station, '-m', body, '-e', `${station}/1/32`);

    expect(stdout).toMatch(/^0007\d{12}\n$/);
    await expectStages(station, [-3.8]);
  });

  test('a simulated sluice reports through an outside broker, and obeys', async () => {
    await eventually(() => expect(thalweg.output).toContain('subscribed at'));
    await thalweg.register('slt812/0200000013');
    await expectObedience('0200000013', {
      target: { transport: 'mqtt', host: '127.0.0.1', port: outsidePort },
    });
    await expectColumn(
      thalweg,
      "SELECT count() FROM dead_letters WHERE transport = 'mqttClient'",
      [0],
    );
  });
});

describeNeeding([missing('coap-client-notls')], "libcoap's client", () => {
  const post = (station: string, query = '') => {
    const url = `coap://127.0.0.1:${thalweg.port('slt812', 'coap')}/01/${station}/32${query}`;
    return run('coap-client-notls', ['-m', 'post', '-f', reportFile(station), '-o', '-', url]);
  };

  test('reports, and gets the confirmation as the response', async () => {
    expect((await post('0200000021')).bytes.toString('hex')).toMatch(/^0007\d{12}(0a)?$/);
    await expectStages('0200000021', [-3.8]);
  });

  test('speaks for a station that has a password only with its key', async () => {
    const station = '0200000022';
    await thalweg.register(`slt812/${station}`, { secrets: { password: '4C1D' } });
    expect((await post(station)).stderr).toMatch(/^4\.0/);
    await expectLetters(station, ['slt812.password']);

    await thalweg.register(`slt812/${station}`, { secrets: { key: 'k' } });
    await post(station, '?key=k');
    await expectStages(station, [-3.8]);
  });
});
