import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, idPath, queryText } from '../api.ts';
import { measureText } from '../format.ts';
import { flagLabel, labelOf } from '../labels.ts';
import { useLoading } from '../loading.ts';
import { Choice } from '../parts/form.tsx';
import { Empty, Loaded, Panel } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import { useSession } from '../session.ts';
import type { Page, StationId } from '../shapes.ts';

interface Use {
  quantity: string;
  channel: string;
  /** A date in the meter's zone. */
  start: string;
  volume: string | null;
  flags: string[];
}

export function Consumption({ id, news }: { id: StationId; news: string }): JSX.Element {
  const [per, setPer] = useState('day');
  const path = `/stations/${idPath(id)}/consumption${queryText({ per, limit: per === 'day' ? 21 : 13 })}`;
  const uses = useLoading(`${path} ${news}`, async (signal) => ({
    per,
    ...(await call<Page<Use>>(path, { signal })),
  }));
  const periods = [
    ['day', t('By day', '逐日')],
    ['month', t('By month', '逐月')],
  ] as const;

  return (
    <Panel
      title={t('Consumption', '用量')}
      tools={<Choice options={periods} value={per} onChange={setPer} />}
    >
      <Loaded from={uses}>
        {({ items, per: shown }) => <Registers uses={items} isMonthly={shown === 'month'} />}
      </Loaded>
    </Panel>
  );
}

function Registers({ uses, isMonthly }: { uses: Use[]; isMonthly: boolean }): JSX.Element {
  const registers = new Map<string, Use[]>();
  for (const use of uses) {
    const key = `${use.quantity} ${use.channel}`;
    registers.set(key, [use, ...(registers.get(key) ?? [])]);
  }
  // Most meters have a reverse register that never moves, and so a net one like the forward one.
  const all = [...registers];
  const volumesOf = (days: Use[] = []): string => days.map(({ volume }) => volume).join();
  const forward = volumesOf(registers.get('volume_forward '));
  const moving = all
    .filter(([, days]) => days.some(({ volume }) => Number(volume) !== 0))
    .filter(([key, days]) => key !== 'volume_net ' || volumesOf(days) !== forward);
  if (all.length === 0)
    return (
      <Empty>
        {t(
          'It takes two readings of a register to know what passed.',
          '至少需要两次表码读数才能计算用量。',
        )}
      </Empty>
    );

  return (
    <>
      {(moving.length > 0 ? moving : all.slice(0, 1)).map(([key, days]) => (
        <Columns key={key} uses={days} isMonthly={isMonthly} />
      ))}
    </>
  );
}

function Columns({ uses, isMonthly }: { uses: Use[]; isMonthly: boolean }): JSX.Element {
  const { quantities } = useSession();
  const { quantity, channel } = uses[0] as Use;
  const most = Math.max(...uses.map(({ volume }) => Math.abs(Number(volume)))) || 1;

  return (
    <figure class="columns">
      <ol>
        {uses.map(({ start, volume, flags }) => (
          <li
            key={start}
            class={flags.includes('partial') ? 'partial' : ''}
            title={[start, measureText(volume, 'm3'), ...flags.map(flagLabel)].join(' · ')}
          >
            <b>{volume === null ? '—' : Number(Number(volume).toFixed(3))}</b>
            <i style={{ height: `${(9 * Math.abs(Number(volume))) / most}rem` }} />
            <small>{isMonthly ? start.slice(0, 7) : start.slice(5)}</small>
          </li>
        ))}
      </ol>
      <figcaption class="caption">
        <span>
          <i class="key water" /> {labelOf(quantities[quantity], quantity)}{' '}
          {channel && `#${channel}`} (m³)
        </span>
        <span>
          <i class="key partial" /> {t('Known only in part', '时段不完整')}
        </span>
      </figcaption>
    </figure>
  );
}
