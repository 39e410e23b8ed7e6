import type { Address, Service } from '@thalweg/runtime';
import { z } from 'zod';
import { BtsTarget } from './sinks/bts-target.ts';
import { btsSinkSettings, tstpSinkSettings } from './sinks/settings.ts';
import { type SinkParts, startSink } from './sinks/sink.ts';
import { TstpTarget } from './sinks/tstp-target.ts';
import { type ExchangeParts, startExchange } from './slz388/exchange.ts';
import { partnerSettings } from './slz388/settings.ts';
import { type TstpParts, TstpServer } from './tstp/server.ts';
import { tstpSettings } from './tstp/settings.ts';

/** It becomes part of the name of a consumer group. */
const sinkName = z.string().regex(/^[\w-]{1,64}$/, 'expected letters, digits, _ and -');

/** The exporter's sections of the configuration. */
export const exporterSections = {
  tstp: tstpSettings.prefault({}),
  tstpSinks: z.record(sinkName, tstpSinkSettings).default({}),
  btsSinks: z.record(sinkName, btsSinkSettings).default({}),
  slz388Partners: z.record(sinkName, partnerSettings).default({}),
};

export type ExporterSettings = z.output<z.ZodObject<typeof exporterSections>>;

export interface Exporter extends Service {
  endpoints: (Address & { listener: string; transport: string })[];
}

export async function startExporter(
  settings: ExporterSettings,
  parts: TstpParts & SinkParts & ExchangeParts,
): Promise<Exporter> {
  const { store, logger } = parts;
  const server = settings.tstp.enabled ? await TstpServer.start(settings.tstp, parts) : undefined;

  const sinks = [
    ...Object.entries(settings.tstpSinks).map(([name, sink]) =>
      startSink(`tstp.${name}`, sink, new TstpTarget(sink, store), parts),
    ),
    ...Object.entries(settings.btsSinks).map(([name, sink]) =>
      startSink(`bts.${name}`, sink, new BtsTarget(sink, store, logger), parts),
    ),
  ];
  for (const [name, partner] of Object.entries(settings.slz388Partners)) {
    sinks.push(await startExchange(name, partner, parts));
  }

  return {
    endpoints: server ? [{ listener: 'tstp', ...server.endpoint }] : [],
    async stop() {
      await Promise.all([server, ...sinks].map((service) => service?.stop()));
    },
  };
}
