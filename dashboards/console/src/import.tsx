import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError, call, queryText } from './api.ts';
import { countText } from './format.ts';
import { useAction, useLoading } from './loading.ts';
import { Field } from './parts/form.tsx';
import { Facts } from './parts/marks.tsx';
import { Empty, Failure, Heading, Loaded, Panel } from './parts/panel.tsx';
import { Table } from './parts/table.tsx';
import { t } from './preferences.ts';
import { useMay, useSession } from './session.ts';

interface Report {
  added: number;
  changed: number;
  unchanged: number;
  applied: boolean;
  error_count: number;
  errors: { row: number; column: string; reason: string }[];
  warnings: string[];
}

/** A file with errors is answered with a problem that holds the report. */
async function send(file: File, network: string, isDryRun: boolean): Promise<Report> {
  try {
    const path = `/stations/import${queryText({ network, dry_run: isDryRun })}`;
    return await call<Report>(path, { body: file });
  } catch (error) {
    if (error instanceof ApiError && 'errors' in error.problem) return error.problem as Report;
    throw error;
  }
}

export function ImportPage(): JSX.Element {
  const networks = useSession().protocols.flatMap((protocol) => protocol.networks);
  const [network, setNetwork] = useState('');
  const [chosen, setChosen] = useState<{ file?: File; turn: number }>({ turn: 0 });
  if (!useMay('write'))
    return <Empty>{t('Importing needs the role write.', '导入需要 write 权限。')}</Empty>;

  function choose({ currentTarget: input }: JSX.TargetedEvent<HTMLInputElement>): void {
    setChosen({ file: input.files?.[0], turn: chosen.turn + 1 });
    // So that the same file can be chosen again once it is mended.
    input.value = '';
  }

  return (
    <>
      <Heading title={t('Import stations', '导入测站')} />
      <div class="panel">
        <p class="muted">
          {t(
            'A CSV or XLSX file with a header row: network, station, name, longitude, latitude, warning level, guarantee level, password and so on. It is checked first, and then imported whole or not at all.',
            '支持带表头的 CSV 或 XLSX 文件：站网、站码、站名、经度、纬度、警戒水位、保证水位、密码等。文件先经检查，无误后整体导入。',
          )}
        </p>
        <div class="row bottom">
          <Field
            label={t('Network', '站网')}
            options={[
              ['', t('As the file says', '以文件为准')],
              ...networks.map((name) => [name, name] as const),
            ]}
            value={network}
            onChange={setNetwork}
          />
          <label class="button">
            {t('Choose a file', '选择文件')}
            <input class="unseen" type="file" accept=".csv,.tsv,.txt,.xlsx" onChange={choose} />
          </label>
        </div>
      </div>
      {chosen.file && (
        <Preview key={`${chosen.turn} ${network}`} file={chosen.file} network={network} />
      )}
    </>
  );
}

function Preview({ file, network }: { file: File; network: string }): JSX.Element {
  const preview = useLoading('preview', () => send(file, network, true));
  const [outcome, setOutcome] = useState<Report>();
  const importing = useAction();
  const apply = (): Promise<void> =>
    importing.run(async () => setOutcome(await send(file, network, false)));

  return (
    <Panel title={file.name}>
      <Loaded from={{ ...preview, data: outcome ?? preview.data }}>
        {(report) => (
          <>
            <Findings {...report} />
            <Failure error={importing.error} />
            {!report.applied && (
              <footer class="row">
                <button
                  type="button"
                  class="primary"
                  disabled={report.error_count > 0 || importing.isBusy}
                  onClick={apply}
                >
                  {t('Import', '确认导入')}
                </button>
              </footer>
            )}
          </>
        )}
      </Loaded>
    </Panel>
  );
}

function Findings({
  added,
  changed,
  unchanged,
  applied,
  error_count,
  errors,
  warnings,
}: Report): JSX.Element {
  return (
    <>
      <Facts
        facts={[
          [t('New', '新增'), countText(added)],
          [t('Changed', '修改'), countText(changed)],
          [t('Unchanged', '无变化'), countText(unchanged)],
          [t('Errors', '错误'), countText(error_count)],
        ]}
      />
      {applied && <p class="note online">{t('The stations are imported.', '测站已导入。')}</p>}
      {warnings.map((warning) => (
        <p key={warning} class="note warning">
          {warning}
        </p>
      ))}
      {error_count > 0 && (
        <>
          <p class="note critical">
            {t('Mend these, and choose the file again.', '请修正以下错误后重新选择文件。')}
          </p>
          <Table
            rows={errors}
            columns={[
              [t('Row', '行'), ({ row }) => row || '—'],
              [t('Column', '列'), ({ column }) => column],
              [t('What is wrong', '错误原因'), ({ reason }) => reason, 'prose'],
            ]}
          />
        </>
      )}
    </>
  );
}
