import type { ComponentChildren, JSX } from 'preact';
import { OpenAlerts } from '../alerts.tsx';
import { countText, secondText } from '../format.ts';
import { causeLabel, STATES, stageLabel, stateLabel } from '../labels.ts';
import { LIVE_MS, useApi } from '../loading.ts';
import { Dot } from '../parts/marks.tsx';
import { Empty, Failure, Loaded, Panel } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import { href } from '../route.ts';
import type { Alert, Cause, Page, State } from '../shapes.ts';
import { StationMap } from './map.tsx';
import { type River, Rivers } from './rivers.tsx';

interface Overview {
  time: string;
  problems: string[];
  states: { state: State; stations: number; online: number }[];
  messages_per_minute: number;
  recent_messages: number[];
  lag: Record<string, number> | null;
  dead_letters: Cause[];
  rivers: River[];
}

type AlertCount = { severity: Alert['severity']; alerts: number };

/** A backlog below this is gone within a second or two. */
const NOTABLE_LAG = 10_000;

const sum = (numbers: readonly number[]): number => numbers.reduce((a, b) => a + b, 0);

export function OverviewPage(): JSX.Element {
  const overview = useApi<Overview>('/overview', LIVE_MS);
  const { data, error } = overview;
  if (!data) return <Loaded from={overview}>{() => null}</Loaded>;

  const since = secondText(data.time);
  return (
    <div class={`overview ${error ? 'stale' : ''}`}>
      <Failure
        error={error}
        lead={t(`These figures are of ${since}.`, `以下为 ${since} 的数据。`)}
      />
      {data.problems.map((problem) => (
        <Failure key={problem} error={new Error(problem)} lead={t('System fault:', '系统故障：')} />
      ))}
      <div class="tiles">
        <StationsTile states={data.states} />
        <AlertsTile />
        <RateTile {...data} />
        <LagTile lag={data.lag} />
        <LettersTile causes={data.dead_letters} />
      </div>
      <div class="wall">
        <Panel
          title={t('Stations', '测站分布')}
          kind="map-panel"
          tools={<Legend states={data.states} />}
        >
          <StationMap />
        </Panel>
        <Panel
          title={t('Rivers against their warning levels', '重点站水位（距警戒）')}
          kind="rivers-panel"
          tools={<small>{t('48 hours', '近 48 小时')}</small>}
        >
          <Rivers rivers={data.rivers} />
        </Panel>
        <Panel
          title={t('Open alerts', '当前告警')}
          kind="alerts-panel"
          tools={<a href={href(['alerts'])}>{t('All', '全部')}</a>}
        >
          <OpenAlerts />
        </Panel>
        <Panel title={t('Dead letters by reason', '异常报文（按原因）')} kind="causes-panel">
          <Causes causes={data.dead_letters} />
        </Panel>
      </div>
    </div>
  );
}

interface TileProps {
  title: string;
  figure: string;
  unit?: string;
  tone?: State;
  children: ComponentChildren;
}

function Tile({ title, figure, unit, tone, children }: TileProps): JSX.Element {
  return (
    <section class={`panel tile ${tone ?? ''}`} aria-label={title}>
      <h2>{title}</h2>
      <p class="figure">
        <b>{figure}</b> <small>{unit}</small>
      </p>
      <div class="under">{children}</div>
    </section>
  );
}

function StationsTile({ states }: Pick<Overview, 'states'>): JSX.Element {
  const online = sum(states.map((one) => one.online));
  const all = sum(states.map((one) => one.stations));
  return (
    <Tile
      title={t('Stations online', '在线测站')}
      figure={countText(online)}
      unit={`/ ${countText(all)}`}
    >
      <div class="shares">
        {STATES.toReversed().map((state) => {
          const count = states.find((one) => one.state === state)?.stations;
          return (
            count && (
              <i key={state} class={state} style={{ flexGrow: count }} title={stateLabel(state)} />
            )
          );
        })}
      </div>
    </Tile>
  );
}

function AlertsTile(): JSX.Element {
  const { data, error } = useApi<Page<AlertCount>>('/alerts/counts', LIVE_MS);
  const counts = (['critical', 'warning', 'notice'] as const).map((severity) => ({
    severity,
    count: sum(
      data?.items.filter((one) => one.severity === severity).map((one) => one.alerts) ?? [],
    ),
  }));
  const figure = data && !error ? countText(sum(counts.map(({ count }) => count))) : '?';

  return (
    <Tile
      title={t('Alerts', '告警')}
      figure={figure}
      unit={t('open', '条未解除')}
      tone={counts.find(({ count }) => count > 0)?.severity}
    >
      {counts.map(({ severity, count }) => (
        <span key={severity}>
          <Dot state={severity} /> {stateLabel(severity)} {countText(count)}
        </span>
      ))}
    </Tile>
  );
}

function RateTile({ messages_per_minute: rate, recent_messages: recent }: Overview): JSX.Element {
  const most = Math.max(...recent, 1);
  return (
    <Tile
      title={t('Messages', '报文速率')}
      figure={countText(rate)}
      unit={t('a minute', '条/分钟')}
    >
      <div class="minutes" title={t('The last hour', '近 1 小时')}>
        {recent.map((count, minute) => (
          <i key={minute} style={{ height: `${(100 * count) / most}%` }} />
        ))}
      </div>
    </Tile>
  );
}

function LagTile({ lag }: Pick<Overview, 'lag'>): JSX.Element {
  const title = t('Lag', '处理积压');
  if (!lag) {
    return (
      <Tile title={title} figure="?" tone="critical">
        {t('The log does not answer', '消息队列无响应')}
      </Tile>
    );
  }
  const stages = new Map<string, number>();
  for (const [group, count] of Object.entries(lag)) {
    stages.set(stageLabel(group), (stages.get(stageLabel(group)) ?? 0) + count);
  }
  const total = sum([...stages.values()]);

  return (
    <Tile
      title={title}
      figure={countText(total)}
      unit={t('records waiting', '条待处理')}
      tone={total >= NOTABLE_LAG ? 'warning' : undefined}
    >
      {[...stages].map(([stage, count]) => (
        <span key={stage}>
          {stage} {countText(count)}
        </span>
      ))}
    </Tile>
  );
}

function LettersTile({ causes }: { causes: Cause[] }): JSX.Element {
  const latest = causes
    .map(({ last_at }) => last_at)
    .sort()
    .at(-1);
  return (
    <Tile
      title={t('Dead letters', '异常报文')}
      figure={countText(sum(causes.map(({ letters }) => letters)))}
      unit={t('standing', '条未处理')}
    >
      {latest
        ? `${t('Latest', '最近')} ${secondText(latest)}`
        : t('Every message was read', '全部报文均已解析')}
    </Tile>
  );
}

function Legend({ states }: Pick<Overview, 'states'>): JSX.Element {
  return (
    <span class="legend">
      {STATES.map((state) => (
        <a key={state} href={href(['stations'], { state })}>
          <Dot state={state} /> {stateLabel(state)}{' '}
          <b>{countText(states.find((one) => one.state === state)?.stations ?? 0)}</b>
        </a>
      ))}
    </span>
  );
}

function Causes({ causes }: { causes: Cause[] }): JSX.Element {
  if (causes.length === 0) return <Empty>{t('There are none.', '暂无。')}</Empty>;
  const most = Math.max(...causes.map(({ letters }) => letters));
  return (
    <div class="scroller">
      {causes.map(({ code, letters }) => (
        <a key={code} class="cause" href={href(['dead-letters'], { code })}>
          <span>
            {causeLabel(code)} <code>{code}</code>
          </span>
          <span class="share">
            <i style={{ width: `${(100 * letters) / most}%` }} />
          </span>
          <b>{countText(letters)}</b>
        </a>
      ))}
    </div>
  );
}
