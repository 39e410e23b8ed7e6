import type { Tokens } from '@thalweg/access';
import { type Address, closeServer, listen, type Service, tlsOptions } from '@thalweg/runtime';
import { createHttpFront, type EmbeddedStore } from '@thalweg/store';
import type { ApiSettings } from './settings.ts';

/** Read-only SQL on the embedded store. It is for the admin, since it shows the original bytes. */
export async function startSqlFront(
  store: EmbeddedStore,
  tokens: Tokens,
  { host, sqlPort, tls }: ApiSettings,
): Promise<Service & { address: Address }> {
  const server = createHttpFront(store, {
    isAllowed: (authorization) => tokens.authenticate(authorization)?.role === 'admin',
    tls: tls && tlsOptions(tls),
  });
  const address = await listen(server, { host, port: sqlPort }, 'api.sqlPort');
  return { address, stop: () => closeServer(server) };
}
