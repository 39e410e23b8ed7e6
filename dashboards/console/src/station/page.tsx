import type { JSX } from 'preact';
import { AlertTable, openAlerts, ruleLabel } from '../alerts.tsx';
import { ApiError, call, idPath } from '../api.ts';
import { CommandsTab } from '../commands/form.tsx';
import { minuteText } from '../format.ts';
import { LIVE_MS, useLoading } from '../loading.ts';
import { Ago, Facts, Flags, StateBadge } from '../parts/marks.tsx';
import { Heading, Loaded } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import { stationHref } from '../route.ts';
import { useSession } from '../session.ts';
import type { Alert, StationEntry, StationId, StationStatus } from '../shapes.ts';
import { MessagesTab } from './messages.tsx';
import { PicturesTab } from './pictures.tsx';
import { ReadingsTab } from './readings.tsx';
import { SettingsTab } from './settings.tsx';

interface Station {
  status: StationStatus;
  entry: StationEntry | undefined;
  alerts: Alert[];
}

function orNothing(error: unknown): undefined {
  if (error instanceof ApiError && error.status === 404) return undefined;
  throw error;
}

/** A station that is known only from its dead letters has a page too, where it can be registered. */
async function load(id: StationId, signal: AbortSignal): Promise<Station> {
  const [known, entry, alerts] = await Promise.all([
    call<StationStatus>(`/directory/${idPath(id)}`, { signal }).catch(orNothing),
    call<StationEntry>(`/stations/${idPath(id)}`, { signal }).catch(orNothing),
    openAlerts(signal, id),
  ]);
  const status: StationStatus = {
    ...id,
    is_meter: false,
    heard_at: null,
    state: 'unheard',
    ...known,
    // The registry is ahead of SQL.
    name: entry?.name ?? '',
    region: entry?.region ?? '',
    is_registered: entry !== undefined,
  };
  return { status, entry, alerts };
}

export function StationPage({ id, tab = '' }: { id: StationId; tab?: string }): JSX.Element {
  const station = useLoading(idPath(id), (signal) => load(id, signal), LIVE_MS);
  const tabs = {
    '': t('Readings', '数据'),
    alerts: t('Alerts', '告警'),
    pictures: t('Pictures', '图片'),
    messages: t('Messages', '报文'),
    commands: t('Commands', '指令'),
    settings: t('Settings', '设置'),
  };

  return (
    <Loaded from={station}>
      {({ status, entry, alerts }) => (
        <>
          <Summary status={status} entry={entry} alerts={alerts} />
          <nav class="tabs">
            {Object.entries(tabs).map(([name, label]) => (
              <a
                key={name}
                href={stationHref(id, name)}
                aria-current={name === tab ? 'page' : undefined}
              >
                {label}
              </a>
            ))}
          </nav>
          {tab === '' && <ReadingsTab status={status} entry={entry} />}
          {tab === 'alerts' && (
            <div class="panel">
              <AlertTable id={id} />
            </div>
          )}
          {tab === 'pictures' && <PicturesTab id={id} />}
          {tab === 'messages' && <MessagesTab id={id} />}
          {tab === 'commands' && <CommandsTab status={status} />}
          {tab === 'settings' && <SettingsTab id={id} entry={entry} onSaved={station.reload} />}
        </>
      )}
    </Loaded>
  );
}

function Summary({ status, entry, alerts }: Station): JSX.Element {
  const session = useSession();
  const { network, station, name, region, state, heard_at } = status;
  const { longitude = null, latitude = null } = entry ?? {};
  const isPlaced = longitude !== null && latitude !== null;

  return (
    <>
      <Heading title={name || station}>
        <span class="row tight beside">
          <StateBadge state={state} />
          <Flags flags={entry ? [] : ['unregistered']} />
        </span>
        <Facts
          facts={[
            [t('Address', '地址'), `${network}/${station}`],
            [t('Region', '区域'), region],
            [
              t('Position', '经纬度'),
              isPlaced && `${longitude.toFixed(4)}, ${latitude.toFixed(4)}`,
            ],
            [t('Last heard', '最近上报'), <Ago key="heard" time={heard_at} />],
          ]}
        />
      </Heading>
      {alerts.length > 0 && (
        <div class="row">
          {alerts.map((alert) => (
            <p key={alert.id} class={`note ${alert.severity}`}>
              <b>{ruleLabel(session, alert)}</b>{' '}
              {t(`since ${minuteText(alert.raised_at)}`, `自 ${minuteText(alert.raised_at)} 起`)}
            </p>
          ))}
        </div>
      )}
    </>
  );
}
