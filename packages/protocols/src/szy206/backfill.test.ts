import { HOUR } from '@thalweg/schemas';
import { expect, test } from 'vitest';
import { at, converse } from '../recording.fixture.ts';
import { frame, LOGIN, reply, rows, STATION } from './frames.fixture.ts';
import { szy206 } from './index.ts';

/** From 04:00 to 06:00 on 30 June, by the station's clock. */
const GAP = { after: at('2026-06-29T20:00:00Z'), before: at('2026-06-29T22:00:00Z'), step: HOUR };
const PERIOD = '04300626 06300626';

function backfilling(code: string, given: object) {
  const settings = { profile: 'szy206-2016', storeIntervalMin: 60, ...given };
  const gap = { ...GAP, code, quantity: '', channel: '' };
  const talk = converse(szy206, { settings }).push(LOGIN);
  talk.sent.length = 0;

  for (const request of szy206.backfill([gap], szy206.settings.parse(settings))) {
    talk.deliver(STATION, request.name, request.arguments);
  }
  return { sent: talk.sent, settings };
}

test.each([
  ['flow1', { flowSlots: 'flow_rate,volume' }, '21'],
  ['volume1', { flowSlots: 'flow_rate,volume' }, '22'],
  ['flow2', { flowSlots: 'flow_rate,volume' }, '23'],
  ['volume2', { flowSlots: 'flow_rate,volume' }, '24'],
  ['flow1', { flowSlots: 'volume,flow_rate' }, '22'],
  ['flow2', { flowSlots: 'discharge,flow_rate,volume' }, '22'],
  ['flow8', { flowSlots: 'flow_rate,volume' }, '2F'],
  ['flow2', { flowSlots: 'discharge', profile: 'slt427-2021' }, '23'],
  ['volume1', {}, '21'],
])('a gap in %s with %j asks for sensor byte %s, whose reply fills it', (code, given, which) => {
  const { sent, settings } = backfilling(code, given);
  const [[filled]] = rows(reply('B1', `${which} ${PERIOD} 0010000000`), { settings });

  expect(sent).toEqual([frame(`33 ${STATION} B1 ${which} ${PERIOD}`)]);
  expect(filled).toBe(code);
});

test.each([
  ['flow1', {}],
  ['flow2', {}],
  ['volume2', {}],
  ['volume1', { flowSlots: 'discharge' }],
  ['wind1', { profile: 'slt427-2021' }],
  ['air_pressure1', { profile: 'slt427-2021' }],
  ['volume8', { flowSlots: 'flow_rate,volume' }],
])('a gap in %s with %j has no slot to ask for, so stored reports are asked for', (code, given) => {
  expect(backfilling(code, given).sent).toEqual([frame(`30 ${STATION} B2 00043006 00063006`)]);
});
