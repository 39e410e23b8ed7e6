/** Each module's default export takes the numeric options of the command line, and prints figures. */
export const BENCHMARKS = {
  decode: () => import('./decode.ts'),
  meters: () => import('./meters.ts'),
  tstp: () => import('./tstp.ts'),
};
