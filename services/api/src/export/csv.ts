import { csvLine } from '@thalweg/formats';
import { formatTime, SECOND, stationKey } from '@thalweg/schemas';
import { type FullReading, readInFull, type Store } from '@thalweg/store';
import type { Choice, ChosenSeries } from './chosen.ts';
import type { ExportOrder } from './order.ts';

/** Without it, Excel reads the file in the computer's own code page. */
const BYTE_ORDER_MARK = '\ufeff';

const SERIES_COLUMNS = ['network', 'station', 'station_key', 'name', 'quantity', 'channel'];

/** Cells of text, which a spreadsheet must not take for formulas, without the end of the line. */
function textCells(...texts: string[]): string {
  return csvLine(texts).slice(0, -2);
}

export async function* csvOf(store: Store, { series, span }: Choice, order: ExportOrder) {
  const times = order.time_zone ? ['time', 'local_time'] : ['time'];
  const columns = [...SERIES_COLUMNS, 'interval_s', ...times, 'value', 'unit', 'code', 'flags'];
  yield BYTE_ORDER_MARK + csvLine(columns);

  for await (const page of readInFull(store, series, span)) {
    yield page.readings.map(lineWriter(page.series, order)).join('');
  }
}

function lineWriter({ key, name, unit }: ChosenSeries, { time_zone, keep_zeros }: ExportOrder) {
  const { network, station, quantity, channel, interval } = key;
  // Only letters and digits go into the formula. No other text looks like a number anyway.
  const isWrapped = keep_zeros && /^[0-9A-Za-z]+$/.test(station);
  const start = [
    textCells(network),
    isWrapped ? `"=""${station}"""` : textCells(station),
    textCells(stationKey(key), name, quantity, channel),
    interval / SECOND,
  ].join(',');
  const endings = new Map<string, string>();

  return ({ time, value, code, flags }: FullReading) => {
    const remarks = `${code}\n${flags}`;
    const ending = endings.get(remarks) ?? textCells(unit, code, flags.join(' '));
    endings.set(remarks, ending);

    const local = time_zone && formatTime(time_zone.toWallClock(time)).slice(0, -1);
    const times = local ? `${formatTime(time)},${local.replace('T', ' ')}` : formatTime(time);
    return `${start},${times},${value ?? ''},${ending}\r\n`;
  };
}
