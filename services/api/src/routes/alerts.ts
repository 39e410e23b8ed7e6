import { toggle } from '@thalweg/protocols';
import { ALERT_RULES, isQuantity, QUANTITIES, SEVERITIES, stationKey } from '@thalweg/schemas';
import { QUALITY_CHECKS, THRESHOLDS, thresholdNamed } from '@thalweg/stations';
import { Conditions, readPage } from '@thalweg/store';
import { z } from 'zod';
import type { Routes } from '../parts.ts';
import { Problem } from '../problems.ts';
import { normalised, pageOf, paging, period, stationFilter, stationPath } from '../shapes.ts';

const tags = ['alerts'];
const config = { role: 'read' as const };

const state = z.enum(['open', 'cleared']);
const rule = z.enum(Object.keys(ALERT_RULES));
const severity = z.enum(SEVERITIES);

const alert = z.object({
  id: z.uuid(),
  state,
  network: z.string(),
  station: z.string(),
  station_name: z.string(),
  rule,
  subject: z.string().describe("The quantity, or the name of a device's alarm."),
  severity,
  summary: z.string(),
  raised_at: z.iso.datetime(),
  value: z.number().nullable(),
  threshold: z.number().nullable(),
  unit: z.string(),
  code: z.string(),
  message_id: z.string().describe('Of the raw message that raised it. Empty if none did.'),
  cleared_at: z.iso.datetime().nullable(),
  cleared_by: z.enum(['', 'recovery', 'expiry', 'withdrawal']),
  issued_at: z.iso.datetime(),
});

const count = z.object({ rule, severity, alerts: z.number(), stations: z.number() });

export const alerts: Routes = (app, { store, editor }) => {
  app.get('/alerts', {
    config,
    schema: {
      tags,
      summary: 'List open and past alerts, by the time at which they were raised',
      querystring: z.strictObject({
        ...stationFilter,
        state: state.optional(),
        rule: rule.optional(),
        severity: severity.optional(),
        ...period,
        newest_first: toggle.default(true),
        ...paging(10_000),
      }),
      response: { 200: pageOf(alert) },
    },
    handler({ query }) {
      const { from, to, limit, after, newest_first, ...filter } = normalised(editor, query);
      return readPage(store, {
        select: Object.keys(alert.shape).join(),
        from: 'alerts',
        where: new Conditions().equal(filter).during('raised_at', { from, to }),
        order: { raised_at: 'DateTime64', id: 'UUID' },
        isDescending: newest_first,
        limit,
        after,
      });
    },
  });

  app.get('/alerts/counts', {
    config,
    schema: {
      tags,
      summary: 'Count the open alerts of each rule',
      response: { 200: z.object({ items: z.array(count) }) },
    },
    handler: async () => ({
      items: await store.rows<z.output<typeof count>>(`
        SELECT rule, severity, count() AS alerts, uniqExact(network, station) AS stations
        FROM alerts WHERE state = 'open' GROUP BY rule, severity ORDER BY rule`),
    }),
  });

  app.get('/alert-rules', {
    config,
    schema: { tags, summary: 'Every rule, with its severity and labels' },
    handler: async () => ALERT_RULES,
  });

  app.get('/thresholds', {
    config,
    schema: {
      tags,
      summary: 'Every threshold that a station can have',
      description: 'A quality check is named after its quantity, as in `stage.max`.',
    },
    handler: async () => ({ thresholds: THRESHOLDS, quality_checks: QUALITY_CHECKS }),
  });

  app.get('/stations/:network/:station/thresholds', {
    config,
    schema: {
      tags,
      summary: "A station's thresholds, with their units and labels",
      description: 'To change them, PATCH the station.',
      params: stationPath,
    },
    async handler({ params }) {
      const id = editor.identify(params.network, params.station);
      const entry = editor.show(id);
      if (!entry) throw new Problem(404, `${stationKey(id)} is not in the registry`);
      return { items: Object.entries(entry.thresholds).map(described) };
    },
  });
};

function described([name, value]: [string, number]): object {
  const { unit = '', english = name, chinese = name } = thresholdNamed(name) ?? {};
  const [quantity = ''] = name.split('.');
  const own = isQuantity(quantity) ? QUANTITIES[quantity].unit : '';
  return { name, value, unit: unit.replace('{unit}', own), english, chinese };
}
