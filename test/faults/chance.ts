export const ROUNDS = Number(process.env.THALWEG_FAULT_ROUNDS ?? 1);

let state = Number(process.env.THALWEG_FAULT_SEED ?? 651);

/** From 0 up to `limit`. The same seed gives the same sequence. */
export function below(limit: number) {
  state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
  return Math.floor((state / 2 ** 32) * limit);
}
