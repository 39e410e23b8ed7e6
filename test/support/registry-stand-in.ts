import { addSchemaRegistry } from '@thalweg/api';
import { PROTOCOL_NAMES } from '@thalweg/protocols';
import { allTopics } from '@thalweg/stream';
import { fastify } from 'fastify';

export async function listenAsRegistry(address, topicPrefix: string) {
  const app = fastify();
  addSchemaRegistry(app, allTopics(PROTOCOL_NAMES), topicPrefix);
  await app.listen(address);
}
