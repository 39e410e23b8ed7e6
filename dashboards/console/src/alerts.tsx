import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, queryText } from './api.ts';
import { measureText, minuteText } from './format.ts';
import { labelOf } from './labels.ts';
import { LIVE_MS, useLoading } from './loading.ts';
import { Choice } from './parts/form.tsx';
import { Ago, Dot, StateBadge, StationLink } from './parts/marks.tsx';
import { Empty, Heading, Loaded } from './parts/panel.tsx';
import { PagedTable } from './parts/table.tsx';
import { t } from './preferences.ts';
import { stationHref } from './route.ts';
import { type Session, useSession } from './session.ts';
import type { Alert, Page, StationId } from './shapes.ts';

export function ruleLabel({ rules }: Session, { rule, subject }: Alert): string {
  const label = labelOf(rules[rule], rule);
  return rule === 'device_alarm' ? `${label}: ${subject}` : label;
}

export function AlertsPage(): JSX.Element {
  const [state, setState] = useState('open');
  const states = [
    ['open', t('Open', '未解除')],
    ['cleared', t('Cleared', '已解除')],
    ['', t('All', '全部')],
  ] as const;

  return (
    <>
      <Heading title={t('Alerts', '告警')}>
        <Choice options={states} value={state} onChange={setState} />
      </Heading>
      <div class="panel">
        <AlertTable state={state} />
      </div>
    </>
  );
}

export function AlertTable({ id, state }: { id?: StationId; state?: string }): JSX.Element {
  const session = useSession();
  return (
    <PagedTable<Alert>
      path="/alerts"
      query={{ ...id, state }}
      empty={t('There are no such alerts.', '暂无告警。')}
      columns={[
        [t('Severity', '级别'), (alert) => <StateBadge state={alert.severity} />],
        !id && [
          t('Station', '测站'),
          (alert) => <StationLink id={alert} name={alert.station_name} />,
        ],
        [t('Alert', '告警内容'), (alert) => ruleLabel(session, alert)],
        [t('Value when raised', '触发值'), ({ value, unit }) => measureText(value, unit), 'number'],
        [t('Threshold', '阈值'), ({ threshold, unit }) => measureText(threshold, unit), 'number'],
        [t('Raised', '发生时间'), ({ raised_at }) => minuteText(raised_at)],
        [t('Cleared', '解除时间'), ({ cleared_at }) => (cleared_at ? minuteText(cleared_at) : '—')],
      ]}
    />
  );
}

/** Asked for by severity, so that a flood of notices cannot push a critical alert off the list. */
export async function openAlerts(signal: AbortSignal, id?: StationId): Promise<Alert[]> {
  const pages = await Promise.all(
    ['critical', 'warning', 'notice'].map((severity) =>
      call<Page<Alert>>(`/alerts${queryText({ ...id, state: 'open', severity, limit: 30 })}`, {
        signal,
      }),
    ),
  );
  return pages.flatMap(({ items }) => items);
}

/** The limit that was passed. The value that passed it is old by now, and would mislead. */
function limitText({ rule, threshold, unit }: Alert): string {
  if (threshold === null || rule === 'silent') return '';
  return `${rule.endsWith('_low') ? '<' : '≥'} ${measureText(threshold, unit)}`;
}

export function OpenAlerts(): JSX.Element {
  const session = useSession();
  const alerts = useLoading('open', openAlerts, LIVE_MS);

  return (
    <Loaded from={alerts}>
      {(items) => (
        <div class="scroller">
          {items.length === 0 && <Empty>{t('All is quiet.', '当前没有告警。')}</Empty>}
          {items.map((alert) => (
            <a key={alert.id} class={`alert ${alert.severity}`} href={stationHref(alert)}>
              <Dot state={alert.severity} />
              <span class="name">
                {alert.station_name || alert.station}
                <small>{ruleLabel(session, alert)}</small>
              </span>
              <span class="number">
                {limitText(alert)}
                <small>
                  <Ago time={alert.raised_at} />
                </small>
              </span>
            </a>
          ))}
        </div>
      )}
    </Loaded>
  );
}
