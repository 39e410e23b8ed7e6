import { instant } from '@thalweg/protocols';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { signalOf, takeFiles } from '../streaming.ts';

const options = z.strictObject({
  protocol: z.string(),
  network: z.string().optional().describe('Where several networks speak the protocol.'),
  input: z.enum(['hex', 'raw']).optional().describe('By default, it tells them apart.'),
  received_at: instant.optional().describe('When the traffic was recorded. By default, now.'),
  name: z.string().max(200).default('upload').describe('Of the file.'),
});

export const ingest: Routes = (app, parts) => {
  takeFiles(app);

  app.post('/ingest', {
    config: { role: 'write' },
    schema: {
      tags: ['messages'],
      summary: 'Take a capture or a log into the pipeline',
      description: "The body is the file. Its listener's settings and rules of admission apply.",
      querystring: options,
    },
    async handler({ query, raw }, reply) {
      const { protocol, network, input, name, received_at: receivedAt } = query;
      const fitting = parts.editor.listeners.all.filter(
        (one) => one.protocol.name === protocol && one.network === (network ?? one.network),
      );

      const networks = [...new Set(fitting.map((one) => one.network))];
      if (networks.length > 1) throw new Problem(400, `name the network: ${networks.join(', ')}`);
      const [listener] = fitting;
      if (!listener) {
        throw new Problem(
          400,
          `no listener has the protocol ${protocol}${network ? ` and the network ${network}` : ''}`,
        );
      }
      return parts.ingest({ listener, name, input, receivedAt }, raw, signalOf(reply));
    },
  });
};
