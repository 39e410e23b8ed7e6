import type { Micros } from '@thalweg/schemas';
import type { Site } from '../device.ts';
import { FORMATS, typesOf } from './data-types.ts';
import { slotsOf, VOLUME, writeFlow } from './flow.ts';
import { digits, writeNumber } from './numbers.ts';
import { writeQuality } from './quality.ts';
import type { RecordType } from './sample.ts';
import type { Dialect } from './settings.ts';

/** A rating curve for the simulated intake. */
function flowAt(stageM: number): number {
  return 2 * Math.max(stageM, 0) ** 1.5;
}

/** The records of one data type, one for each sensor. What the site lacks is sent as missing. */
export function recordsOf(code: number, site: Site, time: Micros, dialect: Dialect): Buffer[] {
  const type = typesOf(dialect).get(code);

  switch (type?.name) {
    case 'rain': {
      const count = Math.round(site.rainTotalMm(time) / dialect.settings.rainTipMm);
      return [writeNumber(count % 1_000_000, digits(3, 0))];
    }
    case 'level':
      return [writeNumber(site.stageM(time), FORMATS.level)];
    case 'flow':
      return slotsOf(dialect).map((slot) =>
        slot === 'volume'
          ? writeNumber(Math.floor(site.volumeM3(time)), VOLUME)
          : writeFlow(flowAt(site.stageM(time)), slot, dialect),
      );
    case 'voltage':
      return [writeNumber(site.batteryV(time), FORMATS.voltage)];
    case 'quality':
      return [writeQuality({ water_temperature: 18.5, ph: 7.4 }, dialect)];
    case 'status':
      return [];
    case undefined:
      // A composite of the level alone.
      return [Buffer.of(0x40, ...writeNumber(site.stageM(time), FORMATS.level))];
    default:
      return [Buffer.alloc((type as RecordType).size, 0xaa)];
  }
}
