/**
 * - `instant`: the state at one time.
 * - `amount`: a sum over the interval that ends at its time.
 * - `counter`: a running total, which may wrap or be reset.
 * - `statistic`: a mean or an extreme of the interval that ends at its time.
 */
export type QuantityKind = 'instant' | 'amount' | 'counter' | 'statistic';

export interface QuantityDefinition {
  kind: QuantityKind;
  /** UCUM code. */
  unit: string;
  english: string;
  chinese: string;
}

const ofKind =
  (kind: QuantityKind) =>
  (unit: string, english: string, chinese: string): QuantityDefinition => ({
    kind,
    unit,
    english,
    chinese,
  });

export const instant = ofKind('instant');
export const amount = ofKind('amount');
export const counter = ofKind('counter');
export const statistic = ofKind('statistic');
