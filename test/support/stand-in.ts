// node stand-in.js clickhouse PORT FOLDER | registry PORT PREFIX
// Where there is no Docker: the real ClickHouse engine behind our HTTP front, and our own registry.
import { listen } from '@thalweg/runtime';
import { createHttpFront, EmbeddedStore } from '@thalweg/store';

const [kind, port, detail] = process.argv.slice(2);
const address = { host: '127.0.0.1', port: Number(port) };

if (kind === 'clickhouse') {
  const store = await EmbeddedStore.open(detail, 'system');
  await listen(createHttpFront(store, { isAllowed: () => true, isWritable: true }), address, kind);
} else {
  // Apart, so that the heap of the other kind stays small and its collector costs a benchmark little.
  const { listenAsRegistry } = await import('./registry-stand-in.ts');
  await listenAsRegistry(address, detail);
}
console.error('{"msg":"ready"}');
