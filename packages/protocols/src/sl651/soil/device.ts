import type { Micros } from '@thalweg/schemas';
import { lastDayEnd, lastSampling } from '../day-time.ts';
import { ANSWERS, latest, type Works } from '../device-answers.ts';
import { type Model, openReport, type Uplink, writeValues } from '../device-model.ts';
import { Func } from '../functions.ts';
import { DAY_ELEMENTS } from './dialect.ts';

const DEPTHS = ['M10', 'M20', 'M40'];

/** Table 12: the last sample, and at 08:00 the whole day as well (4.2.3). */
function timedReport(works: Works, time: Micros): Uplink {
  const { sensors } = works;
  const sampled = lastSampling(time, sensors.zone);

  return {
    function: Func.timedReport,
    write(body) {
      writeValues(openReport(body, works).time(sampled), works, DEPTHS, sampled);
      if (sampled === lastDayEnd(time, sensors.zone)) {
        for (const element of DAY_ELEMENTS) sensors.writeDay(body, element, sampled);
      }
      writeValues(body, works, ['VT'], sampled);
    },
  };
}

/** A soil-moisture station with probes at three depths. */
export const SOIL_STATION: Model = {
  stationClass: 'M',
  routine: (works, time) => [timedReport(works, time)],
  answers: new Map([...ANSWERS, [Func.queryLive, latest(...DEPTHS, 'VT')]]),
};
