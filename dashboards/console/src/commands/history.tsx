import type { JSX } from 'preact';
import { call } from '../api.ts';
import { secondText } from '../format.ts';
import { useAction } from '../loading.ts';
import { StationLink } from '../parts/marks.tsx';
import { Failure, Heading } from '../parts/panel.tsx';
import { PagedTable } from '../parts/table.tsx';
import { t } from '../preferences.ts';
import { useMay } from '../session.ts';
import type { State, StationId } from '../shapes.ts';
import { commandLabel } from './names.ts';

interface Command extends StationId {
  id: string;
  name: string;
  arguments: Record<string, unknown>;
  hazardous: boolean;
  state: string;
  answer: Record<string, unknown> | null;
  reason: string | null;
  requested_at: string;
  requested_by: string;
}

export function CommandsPage(): JSX.Element {
  return (
    <>
      <Heading title={t('Commands', '指令')}>
        <small>{t('To send one, open its station.', '请在测站页面下发指令。')}</small>
      </Heading>
      <div class="panel">
        <CommandTable />
      </div>
    </>
  );
}

function stateOf({ state }: Command): JSX.Element {
  const looks: Record<string, [State, string]> = {
    queued: ['notice', t('Queued', '排队中')],
    sent: ['notice', t('Sent', '已发送')],
    answered: ['online', t('Answered', '已应答')],
    failed: ['critical', t('Failed', '失败')],
    unknown: ['warning', t('Outcome unknown', '结果未知')],
    expired: ['unheard', t('Expired', '已过期')],
    cancelled: ['unheard', t('Cancelled', '已取消')],
  };
  const [tone, label] = looks[state] ?? ['notice', state];
  return <span class={`badge ${tone}`}>{label}</span>;
}

function pairsText(pairs: Record<string, unknown> | null): string {
  return Object.entries(pairs ?? {})
    .map(([name, value]) => `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`)
    .join(', ');
}

export function CommandTable({ id }: { id?: StationId }): JSX.Element {
  const [mayWrite, mayOperate] = [useMay('write'), useMay('operate')];
  const action = useAction();

  function cancelButton(command: Command, reload: () => void): JSX.Element | null {
    if (command.state !== 'queued' || (command.hazardous && !mayOperate)) return null;
    const cancel = (): Promise<void> =>
      call(`/commands/${command.id}/cancel`, { body: {} }).then(reload);
    return (
      <button type="button" onClick={() => action.run(cancel)}>
        {t('Withdraw', '撤回')}
      </button>
    );
  }

  return (
    <>
      <Failure error={action.error} />
      <PagedTable<Command>
        path="/commands"
        query={{ ...id }}
        empty={t('No command has been sent.', '尚未下发指令。')}
        columns={[
          [t('Requested', '提交时间'), (one) => secondText(one.requested_at)],
          !id && [t('Station', '测站'), (one) => <StationLink id={one} />],
          [t('Command', '指令'), (one) => commandLabel(one.name)],
          [t('Arguments', '参数'), (one) => pairsText(one.arguments), 'prose'],
          [t('By', '操作人'), (one) => one.requested_by],
          [t('State', '状态'), stateOf],
          [t('Answer', '应答'), (one) => one.reason ?? pairsText(one.answer), 'prose'],
          mayWrite && ['', cancelButton, 'number'],
        ]}
      />
    </>
  );
}
