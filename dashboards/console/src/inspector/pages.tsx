import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, idPath } from '../api.ts';
import { useAction, useApi } from '../loading.ts';
import { Field, Form } from '../parts/form.tsx';
import { Empty, Failure, Heading, Loaded } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import { useSession } from '../session.ts';
import type { StationId } from '../shapes.ts';
import { type Inspection, InspectionView } from './inspection.tsx';

export function MessagePage({
  id,
  receivedAt,
}: {
  id: StationId;
  receivedAt: string;
}): JSX.Element {
  const message = useApi<Inspection>(
    `/stations/${idPath(id)}/messages/${encodeURIComponent(receivedAt)}`,
  );
  return (
    <>
      <Heading title={t('Message', '原始报文')} />
      <Loaded from={message}>{(inspection) => <InspectionView {...inspection} />}</Loaded>
    </>
  );
}

export function LetterPage({ id }: { id: string }): JSX.Element {
  const letter = useApi<Inspection>(`/dead-letters/${encodeURIComponent(id)}/inspection`);
  return (
    <>
      <Heading title={t('Dead letter', '异常报文')} />
      {letter.data?.fault === null && (
        <p class="note online">
          {t(
            'It can be read now. Replay it to store its readings.',
            '该报文现已可以解析，重新解析后即可入库。',
          )}
        </p>
      )}
      <Loaded from={letter}>{(inspection) => <InspectionView {...inspection} />}</Loaded>
    </>
  );
}

interface Pasted {
  items: Inspection[];
  left_out: number;
  skipped: Record<string, number>;
}

export function PastePage(): JSX.Element {
  const sources = useSession().protocols.flatMap(({ name, title, networks }) =>
    (networks.length > 0 ? networks : [undefined]).map((network) => ({
      order: { protocol: name, network },
      label: `${network ?? name}: ${title}`,
    })),
  );
  const [chosen, setChosen] = useState('0');
  const [text, setText] = useState('');
  const [pasted, setPasted] = useState<Pasted>();
  const action = useAction();

  async function explain(): Promise<void> {
    setPasted(undefined);
    const body = { ...sources[Number(chosen)]?.order, text };
    setPasted(await call<Pasted>('/inspections', { body }));
  }

  return (
    <>
      <Heading title={t('Frame inspector', '报文解析')} />
      <div class="panel">
        <Form onSubmit={() => action.run(explain)}>
          <textarea
            aria-label={t('Frames', '报文')}
            placeholder={t(
              'Paste frames in hex, one to a line, or lines of a log. Nothing is stored.',
              '粘贴十六进制报文（每行一条）或日志行。内容不会被保存。',
            )}
            rows={4}
            required
            spellcheck={false}
            value={text}
            onInput={({ currentTarget }) => setText(currentTarget.value)}
          />
          <div class="row bottom">
            <Field
              label={t('Protocol', '规约')}
              options={sources.map(({ label }, at) => [String(at), label])}
              value={chosen}
              onChange={setChosen}
            />
            <button type="submit" class="primary" disabled={action.isBusy}>
              {t('Explain', '解析')}
            </button>
          </div>
          <Failure error={action.error} />
        </Form>
      </div>
      {pasted && <PastedFrames {...pasted} />}
    </>
  );
}

function PastedFrames({ items, left_out, skipped }: Pasted): JSX.Element {
  const others = Object.entries(skipped).map(([kind, count]) => `${count} × ${kind}`);
  return (
    <>
      {others.length > 0 && (
        <p class="note notice">{`${t('With no data:', '不含数据：')} ${others.join(', ')}`}</p>
      )}
      {left_out > 0 && (
        <p class="note warning">
          {t(`${left_out} more are not shown.`, `另有 ${left_out} 条未显示。`)}
        </p>
      )}
      {items.length === 0 && <Empty>{t('The text holds no message.', '未找到报文。')}</Empty>}
      {items.map((inspection, at) => (
        <InspectionView key={at} {...inspection} />
      ))}
    </>
  );
}
