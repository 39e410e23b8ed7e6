import { createHash, randomBytes } from 'node:crypto';
import { type Logger, now, type Service } from '@thalweg/runtime';
import { type AccessToken, formatTime } from '@thalweg/schemas';
import { type Log, recordOf, Table, TOPICS } from '@thalweg/stream';
import { type Identity, ROLES, type Role } from './roles.ts';

export interface TokenView extends Identity {
  created_at: string;
  created_by: string;
}

const ADMIN: Identity = { name: 'admin', role: 'admin' };

/** A token has 256 random bits, so a plain hash protects it, and a lookup by hash leaks nothing. */
const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

/** Who may come in: `admin`, and the holders of named tokens. */
export class Tokens implements Service {
  private readonly table: Table<'AccessToken'>;
  private byHash: Map<string, Identity> | undefined;

  constructor(
    private readonly log: Log,
    logger: Logger,
    private readonly adminTokens: readonly string[],
  ) {
    this.table = new Table(log, logger, TOPICS.tokens);
    this.table.watch(() => {
      this.byHash = undefined;
    });
  }

  /** Takes an `Authorization` header: a Bearer token, or Basic with the token's name as the user. */
  authenticate(header: string | undefined): Identity | undefined {
    const [, scheme = '', credentials = ''] = /^(bearer|basic) +(.+)$/i.exec(header ?? '') ?? [];
    if (scheme.toLowerCase() !== 'basic') return scheme ? this.holderOf(credentials) : undefined;

    const [user = '', ...password] = Buffer.from(credentials, 'base64').toString().split(':');
    return this.signIn(user, password.join(':'));
  }

  signIn(user: string, token: string): Identity | undefined {
    const holder = this.holderOf(token);
    return holder?.name === user ? holder : undefined;
  }

  list(): TokenView[] {
    return this.entries()
      .map(({ name, role, created_at, created_by }) => ({
        name,
        role: role as Role,
        created_at: formatTime(created_at),
        created_by,
      }))
      .sort((a, b) => a.name.localeCompare(b.name));
  }

  has(name: string): boolean {
    return name === ADMIN.name || this.table.has(name);
  }

  /** Returns the token, which can never be shown again. */
  async create({ name, role }: Identity, creator: string): Promise<string> {
    const token = `thalweg_${randomBytes(32).toString('base64url')}`;
    const entry = { name, role, sha256: hashOf(token), created_at: now(), created_by: creator };
    await this.write(name, entry);
    return token;
  }

  revoke(name: string): Promise<void> {
    return this.write(name, null);
  }

  catchUp(): Promise<void> {
    return this.table.catchUp();
  }

  stop(): Promise<void> {
    return this.table.stop();
  }

  private holderOf(token: string): Identity | undefined {
    this.byHash ??= new Map([
      ...this.entries().map(
        ({ sha256, name, role }) => [sha256, { name, role } as Identity] as const,
      ),
      ...this.adminTokens.map((token) => [hashOf(token), ADMIN] as const),
    ]);
    return this.byHash.get(hashOf(token));
  }

  /** A role that a later release has added gives no rights here. */
  private entries(): AccessToken[] {
    return [...this.table.keys()]
      .map((name) => this.table.get(name) as AccessToken)
      .filter(({ role }) => ROLES.includes(role as Role));
  }

  private async write(name: string, entry: AccessToken | null): Promise<void> {
    await this.log.append([recordOf(TOPICS.tokens, name, entry)]);
    await this.catchUp();
  }
}
