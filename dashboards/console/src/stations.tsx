import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { download } from './api.ts';
import { STATES, stateLabel } from './labels.ts';
import { useAction, useSettled } from './loading.ts';
import { Field } from './parts/form.tsx';
import { Ago, Flags, StateBadge, StationLink } from './parts/marks.tsx';
import { Failure, Heading } from './parts/panel.tsx';
import { PagedTable } from './parts/table.tsx';
import { t } from './preferences.ts';
import { href, type Route } from './route.ts';
import { useMay, useSession } from './session.ts';
import type { StationStatus } from './shapes.ts';

const TYPING_MS = 150;

export function StationsPage({ query }: Pick<Route, 'query'>): JSX.Element {
  const networks = useSession().protocols.flatMap((protocol) => protocol.networks);
  const mayWrite = useMay('write');
  const exporting = useAction();

  const [filter, setFilter] = useState(query);
  useEffect(() => setFilter(query), [query]);
  const { search = '', network = '', state = '' } = filter;
  const settledSearch = useSettled(search, TYPING_MS);

  /** The address follows, so that Back returns to this search. */
  const change = (name: string) => (value: string) => {
    const changed = { ...filter, [name]: value };
    setFilter(changed);
    history.replaceState(null, '', href(['stations'], changed));
  };
  const any = ['', t('All', '全部')] as const;

  return (
    <>
      <Heading title={t('Stations', '测站')}>
        <button
          type="button"
          disabled={exporting.isBusy}
          onClick={() => exporting.run(() => download('/stations/export', 'stations'))}
        >
          {t('Export the registry', '导出测站表')}
        </button>
        {mayWrite && (
          <a class="button primary" href={href(['import'])}>
            {t('Import', '导入测站')}
          </a>
        )}
      </Heading>
      <Failure error={exporting.error} />
      <div class="panel">
        <div class="filters">
          <Field
            label={t('Search', '搜索')}
            type="search"
            placeholder={t('Name, address, code or region', '站名、地址、站码或区域')}
            value={search}
            onChange={change('search')}
          />
          <Field
            label={t('Network', '站网')}
            options={[any, ...networks.map((name) => [name, name] as const)]}
            value={network}
            onChange={change('network')}
          />
          <Field
            label={t('State', '状态')}
            options={[any, ...STATES.map((name) => [name, stateLabel(name)] as const)]}
            value={state}
            onChange={change('state')}
          />
        </div>
        <PagedTable<StationStatus>
          path="/directory"
          query={{ search: settledSearch, network, state, limit: 50 }}
          empty={t('No station matches.', '没有符合条件的测站。')}
          columns={[
            [t('State', '状态'), (one) => <StateBadge state={one.state} />],
            [t('Name', '站名'), nameOf, 'prose'],
            [t('Network', '站网'), (one) => one.network],
            [t('Address', '地址'), (one) => one.station, 'code'],
            [t('Region', '区域'), (one) => one.region],
            [t('Last heard', '最近上报'), (one) => <Ago time={one.heard_at} />, 'number'],
          ]}
        />
      </div>
    </>
  );
}

function nameOf(status: StationStatus): JSX.Element {
  return (
    <>
      <StationLink id={status} name={status.name || status.station} />{' '}
      <Flags flags={status.is_registered ? [] : ['unregistered']} />
    </>
  );
}
