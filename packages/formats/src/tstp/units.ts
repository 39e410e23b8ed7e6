import { HOUR, MINUTE, type Micros, SECOND } from '@thalweg/schemas';

/** Units of one kind, each as a multiple of the first. */
const KINDS: Record<string, number>[] = [
  { m: 1, dm: 0.1, cm: 0.01, mm: 0.001 },
  { 'm3/s': 1, 'l/s': 0.001, 'm3/h': 1 / 3600 },
  { m3: 1, l: 0.001 },
  { 'mm/h': 1, 'mm/min': 60 },
  { kPa: 1, hPa: 0.1, mbar: 0.1, bar: 100 },
];

/** TSTP's examples alone spell one unit as m^3/s, m3/s and m³/s. */
function plain(unit: string): string {
  return unit
    .trim()
    .replace('^', '')
    .replace('³', '3')
    .replace('²', '2')
    .replace(/\bL\b/, 'l')
    .replace(/^(°C|degC|Grad ?C)$/, 'Cel');
}

/** What a value in one unit is multiplied by to be in another, if that is known. */
export function conversionFactor(from: string, to: string): number | undefined {
  const [source, target] = [plain(from), plain(to)];
  if (source === target) return 1;

  const kind = KINDS.find((units) => Object.hasOwn(units, source) && Object.hasOwn(units, target));
  return kind && (kind[source] as number) / (kind[target] as number);
}

const PERIODS = new Map([
  ['s', SECOND],
  ['min', MINUTE],
  ['h', HOUR],
]);

/** For a rate such as mm/h: the unit of its sum, and the time that it is counted per. */
export function rateOf(unit: string): { unit: string; per: Micros } | undefined {
  const [amount = '', period = ''] = unit.split('/');
  const per = PERIODS.get(period);
  return per === undefined ? undefined : { unit: amount, per };
}
