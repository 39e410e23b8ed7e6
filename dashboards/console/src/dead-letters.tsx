import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { countText, secondText } from './format.ts';
import { causeLabel, stageLabel } from './labels.ts';
import { LIVE_MS, useApi } from './loading.ts';
import { Ago, StationLink } from './parts/marks.tsx';
import { Heading, Loaded, Panel } from './parts/panel.tsx';
import { PagedTable, Table } from './parts/table.tsx';
import { t } from './preferences.ts';
import { Replay, ReplayOutcome, type ReplayProgress } from './replay.tsx';
import { href } from './route.ts';
import { useMay } from './session.ts';
import type { Cause, Page, StationId } from './shapes.ts';

interface Letter extends StationId {
  message_id: string;
  received_at: string;
  code: string;
  reason: string;
  peer: string;
  size: number;
}

export function DeadLettersPage({ code }: { code: string | undefined }): JSX.Element {
  const causes = useApi<Page<Cause>>('/dead-letters/causes', LIVE_MS);
  const [replayed, setReplayed] = useState<Cause>();
  const [outcome, setOutcome] = useState<ReplayProgress>();
  const mayWrite = useMay('write');

  function finish(progress?: ReplayProgress): void {
    setReplayed(undefined);
    setOutcome(progress);
    causes.reload();
  }
  const replayButton = (cause: Cause): JSX.Element => (
    <button type="button" onClick={() => setReplayed(cause)}>
      {t('Replay', '重新解析')}
    </button>
  );

  return (
    <>
      <Heading title={t('Dead letters', '异常报文')} />
      {outcome && <ReplayOutcome {...outcome} />}
      <Panel
        title={t('By cause', '按原因')}
        tools={
          <small>
            {t('Input that could not be read is kept here.', '未能解析的数据均保存于此。')}
          </small>
        }
      >
        <Loaded from={causes}>
          {({ items }) => (
            <Table
              rows={items}
              empty={t('Every message was read.', '全部报文均已解析。')}
              columns={[
                [
                  t('Cause', '原因'),
                  (one) => (
                    <a href={href(['dead-letters'], { code: one.code })}>{causeLabel(one.code)}</a>
                  ),
                ],
                [t('Code', '代码'), (one) => one.code, 'code'],
                [t('Refused by', '环节'), (one) => stageLabel(one.stage)],
                [t('Letters', '条数'), (one) => countText(one.letters), 'number'],
                [
                  t('Stations', '测站数'),
                  (one) => (one.stations ? countText(one.stations) : '—'),
                  'number',
                ],
                [t('Latest', '最近一条'), (one) => <Ago time={one.last_at} />],
                [t('Its reason', '说明'), (one) => one.reason, 'prose'],
                mayWrite && ['', replayButton, 'number'],
              ]}
            />
          )}
        </Loaded>
      </Panel>
      <Panel
        title={code ?? t('The latest', '最新记录')}
        tools={code && <a href={href(['dead-letters'])}>{t('Show all', '显示全部')}</a>}
      >
        <LetterTable key={outcome?.revision} code={code} />
      </Panel>
      {replayed && <Replay cause={replayed} onEnd={finish} />}
    </>
  );
}

export function LetterTable({ id, code }: { id?: StationId; code?: string }): JSX.Element {
  return (
    <PagedTable<Letter>
      path="/dead-letters"
      query={{ ...id, code }}
      empty={t('There are none.', '暂无。')}
      columns={[
        [
          t('Received', '接收时间'),
          (one) => (
            <a href={href(['dead-letters', one.message_id])}>{secondText(one.received_at)}</a>
          ),
        ],
        !id && [t('Station', '测站'), (one) => <StationLink id={one} />],
        [t('From', '来源'), (one) => one.peer, 'code'],
        [t('Bytes', '字节数'), (one) => countText(one.size), 'number'],
        [t('Code', '代码'), (one) => one.code, 'code'],
        [t('Reason', '说明'), (one) => one.reason, 'prose'],
      ]}
    />
  );
}
