import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeSamples } from '../../../../test/support/needs.ts';
import { ByteReader } from '../bytes/reader.ts';
import { bytes, hex } from '../recording.fixture.ts';
import { readBinary } from './binary.ts';
import { keyOf } from './encryption.ts';
import { decodePdu, feed, line, propertyOf } from './frames.fixture.ts';
import { readLegacy } from './legacy.ts';
import { pdusOfRadioFrame, readMant, writeHeaderWithoutPath } from './mant.ts';
import { receptionIn } from './message.ts';
import { configurationOf, PARAMETERS } from './parameters.ts';
import { readLine } from './text.ts';
import { readElements } from './tlv.ts';

const TO_CATALOGUE = {
  degF: (value) => ((value - 32) * 5) / 9,
  mph: (value) => value * 0.44704,
  'km/h': (value) => value / 3.6,
  ft: (value) => value * 0.3048,
};

/** Sensor and value of each reading that a sample's application PDU should give. */
function expectedReadings({ reports = [], alerts = [] }) {
  const ofReport = ({ type, sensor, value, values, samples, tip_offsets: tips }) => {
    if (type === 2)
      return [...tips.map((_, i) => [sensor, value - tips.length + i + 1]), [sensor, value]];
    if (type === 7) return samples.map((sample) => [sensor, sample]);
    if (type >= 250) return [];
    return values.map((one) => [one.sensor, TO_CATALOGUE[one.unit]?.(one.value) ?? one.value]);
  };
  return [...reports.flatMap(ofReport), ...alerts.map(({ id, value }) => [id, value])];
}

function expectApplication({ readings, error, event }, app) {
  if (app.error) {
    expect({ readings, error }).toEqual({
      readings: [],
      error: expect.stringContaining('alert2.'),
    });
    return;
  }
  expect(error).toBeUndefined();
  expect(event.purpose).toBe(app.test ? 'test' : 'live');
  expect(event.sent_at && (event.sent_at / 1e6) % 43_200).toBe(app.ts);
  expect(propertyOf({ event }, 'link').report_id ?? 7).toBe(app.apdu_id);

  const found = readings.filter(({ quantity }) => quantity !== 'tips');
  expect(found.map(({ code, value }) => [Number(code), value])).toEqual(
    expectedReadings(app).map(([sensor, value]) => [sensor, expect.closeTo(value, 5)]),
  );
}

function expectMant(mant, { source, port, hop, dest, path, payload }) {
  expect(mant).toMatchObject({ source, port, hopLimit: hop, destination: dest });
  expect([mant.path ?? [], hex(mant.payload)]).toEqual([path ?? [], payload]);
}

function expectStream(input, mants, options = {}) {
  const result = feed([input], options);
  expect(result.talk.rejected).toEqual([]);
  expect(result.decoded).toHaveLength(mants.length);

  for (const [index, mant] of mants.entries()) {
    expectMant(receptionIn({ route: '', ...result.talk.published[index] }).mant, mant);
    expectApplication(result.decoded[index], mant.app);
  }
  return result;
}

function checkText(input, expected) {
  if (typeof expected.error === 'string') {
    expect(feed([Buffer.from(input)])).toMatchObject({
      readings: [],
      errors: [expect.any(String)],
    });
    return;
  }
  const { readings } = expectStream(line(input), expected.mant ? [expected.mant] : []);
  if (expected.report_time)
    expect(Date.parse(readings[0].time)).toBe(Date.parse(expected.report_time));

  const { radio, frame } = readLine(line(input));
  expect(radio.receiver).toBe(expected.decoder);
  expect(radio.corrections).toEqual(expected.fec ?? expected.blocks);
  expect(radio.noise).toBe(expected.noise ?? (expected.NLVL && Number(expected.NLVL)));
  if (expected.rx) expect(Math.floor(radio.heard.time / 1000)).toBe(Date.parse(`${expected.rx}Z`));
  if (expected.bytes) expect(hex(frame)).toBe(expected.bytes);

  for (const [index, mant] of (expected.airlink?.mants ?? []).entries()) {
    expectMant(pdusOfRadioFrame(frame)[index], mant);
    expectApplication(decodePdu(mant.payload, { line: { port: mant.port } }), mant.app);
  }
}

function checkBinary(input, expected) {
  const { decoded } = expectStream(bytes(input), expected.mants ?? []);
  const { radio, prefix, others } = readBinary(bytes(input));
  expect(radio.agency).toBe(expected.agency);
  expect(radio.receiver).toBe(expected.decoder ?? expected.ind_address);

  const signal = expected.mants?.[0].other?.[7215];
  if (signal) expect(propertyOf(decoded[0], 'link').signal_dbm).toBe(bytes(signal).readInt8());
  if (expected.rx) expect(radio.heard.time).toBe(Date.parse(expected.rx) * 1000);

  // Frames from a logger to its transmitter are not readings at a base station.
  if (expected.self_report) {
    const elements = readElements(new ByteReader('alert2', bytes(input), prefix.length + 1));
    const pdu = elements.find(({ type }) => type === 0).value.rest();
    expectApplication(decodePdu(hex(pdu)), expected.self_report);
  }
  for (const [name, value] of Object.entries(configurationOf(others))) {
    expect(value).toBe(expected[`tlv_${PARAMETERS.find((one) => one.name === name).type}`]);
  }
}

const BARE = { settings: { feed: 'mant', keys: 'text:keep me secret!!' } };

const CHECKS = {
  ascii: checkText,
  ind1_ascii: checkText,
  ind2_csv: checkText,
  alert2_binary: checkBinary,
  ind1_binary: checkBinary,
  ind2_binary: checkBinary,
  app: (input, app) => expectApplication(decodePdu(input), app),
  mant: (input, mant) => expectStream(bytes(input), [mant], BARE),
  mant_encrypted: (input, { app }) => expectApplication(feed([bytes(input)], BARE).decoded[0], app),
  mant_config: (input, expected) =>
    expect(propertyOf(decodePdu(input, { line: { port: 8 } }), 'configuration_request')).toEqual({
      source_address: expected.ind_address,
    }),
  mant_sha1: (input, tag) => {
    const mant = readMant(
      new ByteReader(
        'alert2',
        Buffer.concat([
          bytes(input).subarray(0, 8),
          bytes('00'),
          bytes(input).subarray(8),
          bytes(tag),
        ]),
      ),
    );
    expect(
      hex(
        createHash('sha1')
          .update(writeHeaderWithoutPath(mant))
          .update(mant.payload.subarray(0, -4))
          .digest()
          .subarray(0, 4),
      ),
    ).toBe(tag);
  },
  // The vector has "our" where MANT 3.5.4 has "my", and its key is that of "my".
  mant_key: (input, key) =>
    expect(hex(keyOf(`passphrase:${input.replace(' our ', ' my ')}`))).toBe(key),
  legacy: (input, { id, value }) => expect(readLegacy(bytes(input))).toEqual({ id, value }),
  concentration_record: (input, { id, value, offset }) => {
    const { event } = decodePdu(`74 0000 ${input}`, { line: { port: 1 } });
    expect(event.series).toMatchObject([
      { station: String(id), values: [value], start: event.sent_at - offset * 1e6 },
    ]);
  },
  fp2: (input, value) =>
    expect(decodePdu(`70 01 04 01 32 ${input}`).readings[0].value).toBe(
      typeof value === 'number' ? value : null,
    ),
  tsd_interval: (input, seconds) =>
    expect(decodePdu(`70 07 05 01 ${input} 11 00 00`).event.series[0].step_us).toBe(
      Math.round(seconds * 1e6),
    ),
};

describeSamples('ALERT2 samples', 'alert2', (folder) => {
  const rows = ['receiver-output', 'spec-vectors', 'ind2-vectors'].flatMap((file) =>
    readFileSync(join(folder, `${file}.jsonl`), 'utf8')
      .trim()
      .split('\n')
      .map((text, index) => ({ ...JSON.parse(text), name: `${file} ${index + 1}` })),
  );

  test.each(rows)('$name, $layer', ({ layer, input, decoded, expected }) => {
    CHECKS[layer](input, decoded ?? expected);
  });
});
