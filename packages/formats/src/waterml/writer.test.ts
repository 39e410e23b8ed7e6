import { XMLParser } from 'fast-xml-parser';
import { expect, test } from 'vitest';
import * as waterml from './index.ts';

const TEN = Date.parse('2026-07-01T10:00:00Z') * 1000;
const RAIN = {
  point: { network: 'n', station: '1', name: '汉口 <A&B>', longitude: 114.3, latitude: 30.6 },
  quantity: 'precipitation',
  title: 'Precipitation',
  kind: 'amount',
  channel: '',
  unit: 'mm',
  interval: 300e6,
  first: TEN,
  last: TEN,
};

function observationOf(observation, ...measurements) {
  const xml = [
    waterml.openCollection(TEN),
    waterml.openObservation(1, observation),
    ...measurements.map(waterml.measurement),
    waterml.CLOSE_OBSERVATION,
    waterml.CLOSE_COLLECTION,
  ];
  const options = { removeNSPrefix: true, ignoreAttributes: false, parseTagValue: false };
  return new XMLParser(options).parse(xml.join(''), true).Collection.observationMember
    .OM_Observation;
}

test('an observation says where, and over which period', () => {
  const { featureOfInterest, phenomenonTime } = observationOf(RAIN);
  expect(featureOfInterest.MonitoringPoint.name).toBe('汉口 <A&B>');
  expect(featureOfInterest.MonitoringPoint.shape.Point.pos['#text']).toBe('30.6 114.3');
  expect(phenomenonTime.TimePeriod.beginPosition).toBe('2026-07-01T09:55:00Z');
});

test.each([
  [{}, 'TotalPrec', 'PT300S'],
  [{ kind: 'instant', interval: 0 }, 'Continuous', undefined],
  [{ kind: 'statistic', quantity: 'stage_max' }, 'MaxPrec', 'PT300S'],
])('%o is %s', (change, type, duration) => {
  const { defaultPointMetadata } = observationOf({ ...RAIN, ...change }).result
    .MeasurementTimeseries;
  const metadata = defaultPointMetadata.DefaultTVPMeasurementMetadata;
  expect(metadata.interpolationType['@_href'].split('/').at(-1)).toBe(type);
  expect(metadata.aggregationDuration).toBe(duration);
});

test('a decimal stays exact, and a missing value is nil with its reason and flags', () => {
  const [exact, missing] = observationOf(
    RAIN,
    { time: TEN, value: '12345678901234567890.05', flags: [] },
    { time: TEN, value: null, flags: ['invalid'] },
  ).result.MeasurementTimeseries.point.map((point) => point.MeasurementTVP);

  expect(exact).toEqual({ time: '2026-07-01T10:00:00Z', value: '12345678901234567890.05' });
  expect(missing.value).toEqual({ '@_nil': 'true' });
  expect(missing.metadata.TVPMeasurementMetadata).toEqual({
    nilReason: { '@_href': 'http://www.opengis.net/def/nil/OGC/0/missing' },
    comment: 'invalid',
  });
});
