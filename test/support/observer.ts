import { protocolNamed } from '@thalweg/protocols';
import { parseTime } from '@thalweg/schemas';
import { expect } from 'vitest';
import { Sl651Device } from '../../packages/protocols/src/sl651/device.ts';
import { openReport } from '../../packages/protocols/src/sl651/device-model.ts';
import { STANDARD } from '../../packages/protocols/src/sl651/dialect.ts';
import { SL651_FRAMING } from '../../packages/protocols/src/sl651/framing.ts';
import { Func } from '../../packages/protocols/src/sl651/functions.ts';
import { eventually } from './wait.ts';

const ROWS_PER_REPORT = 80;
const WIRE = {
  carrier: SL651_FRAMING,
  read: (bytes) => SL651_FRAMING.read(bytes),
  packetBytes: 4000,
};

/**
 * Has a simulated SL 651 station send values in timed reports, and waits until they are stored.
 * `rows` is `{ '2026-07-01T08:00Z': { Z: 1.5, PN05: null } }`.
 */
export async function observe(thalweg, address: string, rows: object, listener = 'sl651') {
  const waiting = Object.entries(rows);
  const model = {
    stationClass: 'H',
    answers: new Map(),
    routine(works) {
      const some = waiting.splice(0, ROWS_PER_REPORT);
      const write = (body) => {
        openReport(body, works);
        for (const [time, values] of some) {
          body.time(parseTime(time));
          for (const [code, value] of Object.entries(values)) {
            body.element(works.elements.byCode(code), value);
          }
        }
      };
      return [{ function: Func.timedReport, write }];
    },
  };
  const createDevice = (options) => new Sl651Device(options, STANDARD, model, WIRE);
  const protocol = { ...protocolNamed('sl651'), createDevice };

  const storedEvents = () => thalweg.metric('records_stored', 'HydroEvent');
  const station = thalweg.station(listener, address, { protocol });
  let expected = await storedEvents();
  for (; waiting.length > 0; expected++) await station.report();
  station.close();
  await eventually(async () => expect(await storedEvents()).toBeGreaterThanOrEqual(expected));
}

/** Rows for `observe`: one element on 1 July 2026, written as `08:00=1.5 09:00=null`. */
export function july(code: string, text: string) {
  const pairs = text.split(' ').map((pair) => pair.split('='));
  return Object.fromEntries(
    pairs.map(([clock, value]) => [`2026-07-01T${clock}Z`, { [code]: JSON.parse(value) }]),
  );
}
