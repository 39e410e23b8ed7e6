/** Why some input cannot be used. It ends as a dead letter, so its text must hold no secret. */
export class Fault extends Error {
  constructor(
    /** A stable name, such as `sl651.crc`. */
    readonly code: string,
    /** What was expected, what was found, and where. */
    readonly reason: string,
  ) {
    super(`${code}: ${reason}`);
  }
}
