export * from './grid.ts';
export * from './header.ts';
export * from './reader.ts';
export * from './samples.ts';
export type { ByteOrder, NumberType, Scalar } from './types.ts';
export * from './window.ts';
