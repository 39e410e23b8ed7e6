/** Why a file or a request cannot be used. Its text is meant for whoever sent it. */
export class FormatError extends Error {
  constructor(
    /** A stable name, such as `bts.count`. */
    readonly code: string,
    /** What was expected, what was found, and where. */
    readonly reason: string,
  ) {
    super(`${code}: ${reason}`);
  }
}

const QUOTED_CHARACTERS = 60;

/** Someone's text, short enough for an error message. */
export function quoted(text: string): string {
  return `"${text.length > QUOTED_CHARACTERS ? `${text.slice(0, QUOTED_CHARACTERS)}...` : text}"`;
}
