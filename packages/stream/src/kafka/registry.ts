import { readFileSync } from 'node:fs';
import { Agent } from 'node:https';
import type { SchemaRegistry } from '@kafkajs/confluent-schema-registry';
import { messageOf, within } from '@thalweg/runtime';
import { SCHEMA_VERSIONS, type SchemaName } from '@thalweg/schemas';
import { LRUCache } from 'lru-cache';
import { codecOf, schemaIdOf, typeOf } from '../avro/codec.ts';
import { UnreadableRecord } from '../avro/cursor.ts';
import type { StoredRecord } from '../log.ts';
import type { Topic } from '../topics.ts';
import type { KafkaSettings } from './settings.ts';

const TIMEOUT_MS = 15_000;

/** Gives a value in wire format with one of our own schema ids, or throws `UnreadableRecord`. */
type Translation = (value: Buffer) => Buffer;

/** Translates between a registry's schema ids and those of `SCHEMA_VERSIONS`. */
export class RegistryIds {
  /** Theirs, by ours. */
  readonly outward = new Map<number, number>();
  private readonly inward = new Map<number, number>();
  /** For the schemas of other producers, and of later releases. */
  private readonly foreign = new LRUCache<string, Translation>({ max: 1000 });

  private constructor(private readonly client: SchemaRegistry) {}

  /** Registers every version under each topic that uses it. Doing so again changes nothing. */
  static async register(
    { url, caFile, username, password = '' }: NonNullable<KafkaSettings['schemaRegistry']>,
    prefix: string,
    topics: readonly Topic[],
  ): Promise<RegistryIds> {
    const library = await import('@kafkajs/confluent-schema-registry');
    const auth = username === undefined ? undefined : { username, password };
    const agent = caFile ? new Agent({ ca: readFileSync(caFile) }) : undefined;
    const client = new library.SchemaRegistry({ host: url, auth, agent, retry: { retries: 1 } });
    const ids = new RegistryIds(client);

    for (const topic of topics) {
      const subject = `${prefix}${topic.name}-value`;
      const options = { subject, compatibility: library.COMPATIBILITY.FULL_TRANSITIVE };

      for (const ours of SCHEMA_VERSIONS.filter(({ name }) => name === topic.schema)) {
        const schema = { type: library.SchemaType.AVRO, schema: ours.text } as const;
        const registered = client.register(schema, options).catch((error: unknown) => {
          throw new Error(`the schema registry did not take ${subject}`, { cause: error });
        });
        const { id } = await within(TIMEOUT_MS, 'the schema registry', registered);
        ids.outward.set(ours.id, id);
        ids.inward.set(id, ours.id);
      }
    }
    return ids;
  }

  /** Changes the records in place. It rejects, having changed none, if the registry is away. */
  async translate(records: readonly StoredRecord[], schema: SchemaName): Promise<void> {
    const translations = new Map<number, Translation>();
    for (const { value } of records) {
      const id = value ? schemaIdOf(value) : undefined;
      if (id === undefined || this.inward.has(id) || translations.has(id)) continue;
      translations.set(id, await this.lookUp(id, schema));
    }

    for (const record of records) {
      const id = record.value ? schemaIdOf(record.value) : undefined;
      if (id === undefined || !record.value) continue;

      const ours = this.inward.get(id);
      try {
        if (ours !== undefined) record.value.writeUInt32BE(ours, 1);
        else record.value = (translations.get(id) as Translation)(record.value);
      } catch (error) {
        record.unreadable = messageOf(error);
      }
    }
  }

  private async lookUp(id: number, schema: SchemaName): Promise<Translation> {
    const known = this.foreign.get(`${schema} ${id}`);
    if (known) return known;

    const text = await this.fetchSchema(id);
    const translation = text
      ? translationOf(text, schema)
      : refusal(`no Avro schema ${id}`, schema);
    // An id that is missing now may be given out later.
    this.foreign.set(`${schema} ${id}`, translation, text ? {} : { ttl: 10_000 });
    return translation;
  }

  private async fetchSchema(id: number): Promise<string | undefined> {
    // Registries count ids in 31 bits, and answer others in various ways.
    if (id >= 2 ** 31) return undefined;
    try {
      const found = await within(TIMEOUT_MS, 'the schema registry', this.client.getSchema(id));
      return 'toJSON' in found ? JSON.stringify(found) : undefined;
    } catch (error) {
      const { status, name } = error as { status?: number; name: string };
      if (status === 404 || name === 'ConfluentSchemaRegistryArgumentError') return undefined;
      throw error;
    }
  }
}

function translationOf(writerText: string, schema: SchemaName): Translation {
  const codec = codecOf(schema);
  try {
    const read = codec.readerOf(typeOf(writerText));
    return (value) => codec.encode(read(value));
  } catch (error) {
    return refusal(`a schema that cannot be read as one (${messageOf(error)})`, schema);
  }
}

function refusal(found: string, schema: SchemaName): Translation {
  return () => {
    throw new UnreadableRecord(`expected a ${schema}, found ${found}`);
  };
}
