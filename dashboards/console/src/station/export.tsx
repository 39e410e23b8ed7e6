import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { download, queryText } from '../api.ts';
import { isoText } from '../format.ts';
import { labelOf } from '../labels.ts';
import { useAction } from '../loading.ts';
import { Field, Form } from '../parts/form.tsx';
import { Failure, Panel } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import { useSession } from '../session.ts';
import type { StationId } from '../shapes.ts';
import { periodOf, type View } from './chart-panel.tsx';

const FORMATS = [
  ['csv', 'CSV'],
  ['parquet', 'Parquet'],
  ['waterml', 'WaterML 2.0'],
  ['bts', 'BinaryTimeseries'],
] as const;

export function ExportPanel({
  id,
  quantity,
  view,
}: {
  id: StationId;
  quantity: string;
  view: View;
}): JSX.Element {
  const { quantities } = useSession();
  const [format, setFormat] = useState('csv');
  const [scope, setScope] = useState('all');
  const action = useAction();

  function start(): Promise<void> {
    const { from, to } = periodOf(view);
    const query = queryText({
      network: id.network,
      station: `${id.network}/${id.station}`,
      quantity: scope === 'all' ? undefined : quantity,
      from: isoText(from),
      to: isoText(to),
      format,
      time_zone: format === 'csv' ? Intl.DateTimeFormat().resolvedOptions().timeZone : undefined,
    });
    return download(`/export${query}`, `${id.network}-${id.station}`);
  }

  return (
    <Panel
      title={t('Export', '导出')}
      tools={<small>{t('The period of the chart', '图中所示时段')}</small>}
    >
      <Form onSubmit={() => action.run(start)}>
        <div class="fields pair">
          <Field
            label={t('Quantity', '要素')}
            options={[
              ['all', t('All', '全部')],
              ['one', labelOf(quantities[quantity], quantity)],
            ]}
            value={scope}
            onChange={setScope}
          />
          <Field
            label={t('Format', '格式')}
            options={FORMATS}
            value={format}
            onChange={setFormat}
          />
        </div>
        <button type="submit" disabled={action.isBusy}>
          {t('Download', '下载')}
        </button>
        <Failure error={action.error} />
      </Form>
    </Panel>
  );
}
