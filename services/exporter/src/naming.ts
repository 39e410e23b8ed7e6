import { tstp } from '@thalweg/formats';
import { isQuantity, QUANTITIES, type Quantity } from '@thalweg/schemas';
import type { KnownSeries } from '@thalweg/store';
import { z } from 'zod';

const parameterSettings = z.strictObject({
  name: z.string().min(1).optional().describe('Its `Parameter`.'),
  unit: z.string().optional().describe('Its `Einheit`. Values are converted to it.'),
  factor: z.coerce
    .number()
    .positive()
    .optional()
    .describe("From the catalogue's unit to `unit`. Needed only where Thalweg does not know it."),
  defArt: z
    .enum(['K', 'M'])
    .optional()
    .describe('M makes its instants momentary, so that no line joins them.'),
});

type Parameter = z.output<typeof parameterSettings>;

/** The names that German hydrological services, and their clients, ask for. */
const GERMAN: Partial<Record<string, Parameter>> = {
  stage: { name: 'Wasserstand', unit: 'cm' },
  discharge: { name: 'Abfluss', unit: 'm^3/s' },
  water_temperature: { name: 'WTemperatur', unit: '°C' },
  air_temperature: { name: 'Lufttemperatur', unit: '°C' },
  precipitation: { name: 'Niederschlag' },
  evaporation: { name: 'Verdunstung' },
} satisfies Partial<Record<Quantity, Parameter>>;

export const parameterMap = z
  .record(z.string(), parameterSettings)
  .superRefine((parameters, context) => {
    for (const [quantity, { unit, factor }] of Object.entries(parameters)) {
      const refuse = (message: string) =>
        context.addIssue({ code: 'custom', path: [quantity], message });

      if (!isQuantity(quantity)) refuse('the catalogue has no such quantity');
      else if (unit === undefined && factor) refuse('a factor needs its unit');
      else if (unit && !factor && !tstp.conversionFactor(QUANTITIES[quantity].unit, unit)) {
        refuse(`needs a factor from ${QUANTITIES[quantity].unit} to ${unit}`);
      }
    }
  })
  .default({})
  .describe('How quantities appear in TSTP, by quantity. An entry replaces the built-in one.');

/** How the series of stations appear in TSTP. */
export class Naming {
  constructor(private readonly configured: Record<string, Parameter>) {}

  /** The quantities that a pattern for `Parameter` can mean, by either of their names. */
  quantitiesFor(pattern: string): string[] {
    const isMeant = (quantity: string) =>
      quantity === 'unmapped' ||
      tstp.matches(pattern, quantity) ||
      tstp.matches(pattern, this.parameterOf(quantity).name ?? quantity);
    return Object.keys(QUANTITIES).filter(isMeant);
  }

  /** `scale` takes a stored value to the unit in the attributes. */
  describe(series: KnownSeries): { attributes: tstp.Attributes; scale: number } {
    const { network, station, quantity, channel, code, interval } = series.key;
    const { name = quantity, unit = series.unit, factor, defArt } = this.parameterOf(quantity);
    const kind = isQuantity(quantity) ? QUANTITIES[quantity].kind : 'instant';
    const isInstant = kind === 'instant' || kind === 'counter';

    const attributes: tstp.Attributes = {
      ...tstp.DEFAULT_ATTRIBUTES,
      ...(interval > 0 && tstp.stepAttributes(interval)),
      PARAMETER: code === '' ? name : `${name}.${code}`,
      ORT: station,
      SUBORT: channel,
      DEFART: interval > 0 ? 'I' : (defArt ?? (isInstant ? 'K' : 'M')),
      AUSSAGE: isInstant ? '' : interpretationOf(quantity as Quantity),
      X: String(series.longitude ?? 0),
      Y: String(series.latitude ?? 0),
      EINHEIT: unit,
      KOMMENTAR: series.name,
      HAUPTREIHE: channel === '' ? 'True' : 'False',
      NETZ: network,
    };
    return { attributes, scale: factor ?? tstp.conversionFactor(series.unit, unit) ?? 1 };
  }

  private parameterOf(quantity: string): Parameter {
    return this.configured[quantity] ?? GERMAN[quantity] ?? {};
  }
}

/** Table 3. */
function interpretationOf(quantity: Quantity): string {
  if (QUANTITIES[quantity].kind === 'amount') return 'Sum';
  if (quantity.endsWith('_max')) return 'Max';
  return quantity.endsWith('_min') ? 'Min' : 'Mit';
}
