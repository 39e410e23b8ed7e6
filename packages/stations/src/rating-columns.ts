// How the columns of a spreadsheet map to the fields of a rating table.
import { fieldOf, plain } from './columns.ts';

/** Z, Q, LNNM and BGTM are the column names of SL 323. */
const HEADERS = {
  name: ['rating', 'table', 'curve', 'lnnm', '曲线名称', '线号', '名称'],
  valid_from: ['from', 'start', 'bgtm', '启用时间', '开始时间', '起始时间'],
  valid_to: ['to', 'end', '停用时间', '结束时间', '截止时间'],
  stage: ['stage m', 'level', 'water level', 'gauge height', 'z', 'h', '水位'],
  discharge: ['discharge m3s', 'flow', 'q', '流量'],
};

export type RatingField = keyof typeof HEADERS | 'network' | 'station';

const FIELDS = new Map(
  Object.entries(HEADERS).flatMap(([field, headers]) =>
    [field, ...headers].map((header) => [plain(header), field as RatingField] as const),
  ),
);

export function fieldOfRating(header: string): RatingField | undefined {
  const ofStation = fieldOf(header);
  if (ofStation === 'station' || ofStation === 'code') return 'station';
  return ofStation === 'network' ? ofStation : FIELDS.get(plain(header));
}

const UNITS: Partial<Record<RatingField, readonly string[]>> = {
  stage: ['m', '米'],
  discharge: ['m3/s', 'm^3/s', 'cumecs', 'cms', '立方米/秒', '立方米每秒'],
};

/** Feet must not be taken for metres. Returns the reason to refuse a header that names such a unit. */
export function foreignUnitIn(header: string, field: RatingField): string | undefined {
  const [, unit] = /[([](.+)[)\]]/.exec(header.normalize('NFKC').toLowerCase()) ?? [];
  const known = UNITS[field];
  if (!unit || !known || known.includes(unit.replace(/\s/g, ''))) return undefined;
  return `expected the unit ${known[0]}, found ${unit}`;
}
