/**
 * Each role may do all that those before it may.
 * - `read`: see stations, readings, masked messages and commands.
 * - `write`: change stations, ingest, replay, and send commands that move or erase nothing.
 * - `operate`: send any command.
 * - `admin`: manage tokens, run SQL, and see bytes that are too damaged to mask.
 */
export const ROLES = ['read', 'write', 'operate', 'admin'] as const;

export type Role = (typeof ROLES)[number];

export interface Identity {
  name: string;
  role: Role;
}

export function may({ role }: Identity, needed: Role): boolean {
  return ROLES.indexOf(role) >= ROLES.indexOf(needed);
}
