// node stand-in.js clickhouse PORT FOLDER | registry PORT PREFIX
// Where there is no Docker: the real ClickHouse engine behind our HTTP front, and our own registry.
import { addSchemaRegistry } from '@thalweg/api';
import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { listen } from '@thalweg/runtime';
import { createHttpFront, EmbeddedStore } from '@thalweg/store';
import { allTopics } from '@thalweg/stream';
import { fastify } from 'fastify';

const [kind, port, detail] = process.argv.slice(2);
const address = { host: '127.0.0.1', port: Number(port) };

if (kind === 'clickhouse') {
  const store = await EmbeddedStore.open(detail, 'system');
  await listen(createHttpFront(store, { isAllowed: () => true, isWritable: true }), address, kind);
} else {
  const app = fastify();
  addSchemaRegistry(app, allTopics(PROTOCOL_NAMES), detail);
  await app.listen(address);
}
console.error('{"msg":"ready"}');
