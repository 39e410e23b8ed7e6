export { type Identity, may, ROLES, type Role } from './roles.ts';
export { Tokens, type TokenView } from './tokens.ts';
