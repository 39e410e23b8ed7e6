import { formatTime, type Micros } from '@thalweg/schemas';
import { z } from 'zod';
import { instant } from '../arguments.ts';
import { Fault } from '../fault.ts';
import { scaled } from '../meters/decimal.ts';
import { parseNote } from '../meters/notes.ts';
import { Billing } from './events.ts';
import { priceArgument, signedAmountArgument } from './forms.ts';
import type { Summary } from './summary.ts';
import { AMOUNT_DECIMALS } from './values.ts';

/** The name of the station's note that holds its account. */
export const ACCOUNT_NOTE = 'account';

const FIELDS = {
  price: priceArgument.optional().describe('Yuan per m3, for a meter that is billed in money.'),
  balance: signedAmountArgument.optional().describe('The yuan that remain. It goes with `price`.'),
  volume_remaining: signedAmountArgument
    .optional()
    .describe('The m3 that remain, for a meter that is billed by volume.'),
  valid_until: instant.optional().describe('After this time the figures are no longer sent.'),
};

/** What the billing system says of a meter whose account it keeps. */
export const accountFigures = z
  .strictObject(FIELDS)
  .refine(
    ({ price, balance, volume_remaining: volume }) =>
      volume === undefined
        ? price !== undefined && balance !== undefined
        : price === undefined && balance === undefined,
    'expected either `price` and `balance`, or `volume_remaining`',
  );

export type AccountFigures = z.output<typeof accountFigures>;

const stored = z.object({ version: z.literal(1), given_at: instant, ...FIELDS });

export type Account = z.output<typeof stored>;

/** The account as people read it, and as its note holds it: exact decimals and ISO times. */
export function describeAccount(
  figures: AccountFigures,
  givenAt: Micros,
): Record<string, string | undefined> {
  const decimal = (units: number | undefined, decimals: number): string | undefined =>
    units === undefined ? undefined : scaled(units, decimals);

  return {
    price: decimal(figures.price, 3),
    balance: decimal(figures.balance, AMOUNT_DECIMALS),
    volume_remaining: decimal(figures.volume_remaining, AMOUNT_DECIMALS),
    valid_until: figures.valid_until === undefined ? undefined : formatTime(figures.valid_until),
    given_at: formatTime(givenAt),
  };
}

export function accountNote(figures: AccountFigures, givenAt: Micros): string {
  return JSON.stringify({ version: 1, ...describeAccount(figures, givenAt) });
}

export function readAccount(note: string | undefined): Account | undefined {
  return parseNote(note, stored);
}

/** Fields 4 to 6 of 6.1.2, in the units of the wire. */
export interface ClosingFigures {
  price: number;
  volume: number;
  money: number;
}

export const NO_FIGURES: ClosingFigures = { price: 0, volume: 0, money: 0 };

/**
 * 6.1.2 prescribes zeros for a meter that is postpaid or bills by itself. To any other, zeros
 * would say that its credit is gone, so its figures must come from the billing system.
 */
export function closingFigures(
  { billing, hasBalance }: Summary,
  account: Account | undefined,
  now: Micros,
): ClosingFigures | Fault {
  if (billing === Billing.volumeInMeter || billing === Billing.moneyInMeter) return NO_FIGURES;

  const isExpired = account?.valid_until !== undefined && now >= account.valid_until;
  const {
    price,
    balance,
    volume_remaining: volume,
  } = isExpired ? NO_ACCOUNT : (account ?? NO_ACCOUNT);
  if (billing === Billing.postpaid) {
    if (volume !== undefined) return { ...NO_FIGURES, volume };
    if (!hasBalance) return NO_FIGURES;
  } else if (price !== undefined && balance !== undefined) {
    return { ...NO_FIGURES, price, money: balance };
  }

  const wanted = billing === Billing.postpaid ? 'remaining volume' : 'price and balance';
  const reason = `expected the ${wanted} from the billing system, found ${isExpired ? 'an expired account' : 'none'}`;
  return new Fault(
    'qzy.account',
    `${reason}. The report is stored, but not closed: see \`withoutAccount\``,
  );
}

const NO_ACCOUNT: AccountFigures = {};
