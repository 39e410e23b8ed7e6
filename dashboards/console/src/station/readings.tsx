import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { idPath, queryText } from '../api.ts';
import { DAY_MS, isoText, measureText, secondText, unitText, valueText } from '../format.ts';
import { seriesLabel } from '../labels.ts';
import { LIVE_MS, useApi } from '../loading.ts';
import { Ago, Flags } from '../parts/marks.tsx';
import { Empty, Loaded, Panel } from '../parts/panel.tsx';
import { PagedTable } from '../parts/table.tsx';
import { t } from '../preferences.ts';
import { messageHref } from '../route.ts';
import { useSession } from '../session.ts';
import type { Page, Reading, StationEntry, StationStatus } from '../shapes.ts';
import { ChartPanel, periodOf, type View } from './chart-panel.tsx';
import { Consumption } from './consumption.tsx';
import { ExportPanel } from './export.tsx';
import { filterOf, keyOf, rainIn, type Subject, subjectsOf } from './subjects.ts';

interface Props {
  status: StationStatus;
  entry: StationEntry | undefined;
}

export function ReadingsTab({ status, entry }: Props): JSX.Element {
  const { network, station } = status;
  const latest = useApi<Page<Reading>>(
    `/latest${queryText({ network, station, limit: 500 })}`,
    LIVE_MS,
  );

  return (
    <Loaded from={latest}>
      {({ items }) =>
        items.length === 0 ? (
          <Empty>{t('This station has sent no readings yet.', '该站尚无数据。')}</Empty>
        ) : (
          <Readings status={status} entry={entry} latest={items} />
        )
      }
    </Loaded>
  );
}

function Readings({ status, entry, latest }: Props & { latest: Reading[] }): JSX.Element {
  const subjects = subjectsOf(useSession(), status, latest, entry?.thresholds ?? {});
  const [key, setKey] = useState<string>();
  const [view, setView] = useState<View>({ span: (status.is_meter ? 7 : 3) * DAY_MS });
  const subject = subjects.find((one) => one.key === key) ?? (subjects[0] as Subject);
  const news = [status.heard_at, ...latest.map((one) => one.received_at)].join();

  return (
    <div class="readings">
      <div class="stack">
        {status.is_meter && <Consumption id={status} news={news} />}
        <ChartPanel
          key={subject.key}
          subject={subject}
          rainGauge={rainIn(latest)}
          news={news}
          view={view}
          onView={setView}
        />
        <ReadingTable series={subject.latest} isMeter={status.is_meter} view={view} />
      </div>
      <div class="stack">
        <Panel title={t('Latest values', '最新数据')}>
          <div class="subjects scroller">
            {subjects.map((one) => (
              <button
                key={one.key}
                type="button"
                aria-pressed={one === subject}
                onClick={() => setKey(one.key)}
              >
                <LatestValue subject={one} />
              </button>
            ))}
          </div>
        </Panel>
        <ExportPanel id={status} quantity={subject.latest.quantity} view={view} />
      </div>
    </div>
  );
}

function LatestValue({ subject: { key, label, latest } }: { subject: Subject }): JSX.Element {
  // A subject that joins several series has no one latest value.
  const isJoined = key !== keyOf(latest);
  return (
    <>
      <span class="name">
        {label}
        <small>
          <Ago time={latest.time} />
        </small>
      </span>
      {!isJoined && (
        <span class="number">
          <b>{valueText(latest.value, latest.unit)}</b>{' '}
          <span class="muted">{unitText(latest.unit)}</span>
        </span>
      )}
    </>
  );
}

function ReadingTable({
  series,
  isMeter,
  view,
}: {
  series: Reading;
  isMeter: boolean;
  view: View;
}): JSX.Element {
  const to = view.end && isoText(periodOf(view).to);
  const label = seriesLabel(useSession(), series);

  return (
    <Panel title={t('Readings', '数据明细')} tools={<small>{label}</small>}>
      <PagedTable<Reading>
        // A table keeps its rows while it loads others, and they would take this series' unit.
        key={keyOf(series)}
        path={`/stations/${idPath(series)}/readings`}
        query={{ ...filterOf(series), source: isMeter ? 'meter' : 'observations', to, limit: 12 }}
        empty={t('There are none before this time.', '此前没有数据。')}
        columns={[
          [t('Time', '时间'), (one) => secondText(one.time)],
          [t('Value', '数值'), (one) => measureText(one.value, series.unit), 'number'],
          [t('Flags', '标记'), (one) => <Flags flags={one.flags} />, 'prose'],
          [
            t('Its message', '原始报文'),
            ({ received_at = '' }) => (
              <a href={messageHref(series, received_at)}>{secondText(received_at)}</a>
            ),
            'number',
          ],
        ]}
      />
    </Panel>
  );
}
