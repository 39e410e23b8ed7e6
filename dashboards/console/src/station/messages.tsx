import type { JSX } from 'preact';
import { LetterTable } from '../dead-letters.tsx';
import { countText, secondText } from '../format.ts';
import { Panel } from '../parts/panel.tsx';
import { PagedTable } from '../parts/table.tsx';
import { t } from '../preferences.ts';
import { messageHref } from '../route.ts';
import type { StationId } from '../shapes.ts';

interface Message {
  received_at: string;
  transport: string;
  peer: string;
  size: number;
  hex: string;
}

const SHOWN_BYTES = 28;

function startOf({ hex, size }: Message): string {
  return `${hex.slice(0, 2 * SHOWN_BYTES).replace(/../g, '$& ')}${size > SHOWN_BYTES ? '…' : ''}`;
}

export function MessagesTab({ id }: { id: StationId }): JSX.Element {
  return (
    <>
      <Panel title={t('Messages', '原始报文')}>
        <PagedTable<Message>
          path="/raw-messages"
          query={{ ...id, limit: 15 }}
          empty={t('None is stored.', '暂无报文。')}
          columns={[
            [
              t('Received', '接收时间'),
              (one) => <a href={messageHref(id, one.received_at)}>{secondText(one.received_at)}</a>,
            ],
            [t('Transport', '传输方式'), (one) => one.transport],
            [t('From', '来源'), (one) => one.peer, 'code'],
            [t('Bytes', '字节数'), (one) => countText(one.size), 'number'],
            [t('It begins', '报文开头'), startOf, 'code'],
          ]}
        />
      </Panel>
      <Panel title={t('Dead letters', '异常报文')}>
        <LetterTable id={id} />
      </Panel>
    </>
  );
}
