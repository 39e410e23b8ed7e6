export * from './alert-rules.ts';
export { isQuantity, QUANTITIES, type Quantity } from './catalogue/index.ts';
export type { QuantityDefinition, QuantityKind } from './catalogue/kinds.ts';
export { FLAGS, type Flag } from './flags.ts';
export * from './schemas.ts';
export * from './station-key.ts';
export * from './time.ts';
export type * from './types.ts';
