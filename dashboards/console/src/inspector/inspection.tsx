import type { JSX } from 'preact';
import { countText, measureText, secondText } from '../format.ts';
import { causeLabel, seriesLabel } from '../labels.ts';
import { Facts, Flags, StationLink } from '../parts/marks.tsx';
import { Panel } from '../parts/panel.tsx';
import { Table } from '../parts/table.tsx';
import { t } from '../preferences.ts';
import { useMay, useSession } from '../session.ts';
import type { Reading, StationId } from '../shapes.ts';
import { type Layer, LayerView } from './layer.tsx';

export interface Inspection extends StationId {
  protocol: string;
  listener: string;
  transport: string;
  peer: string;
  route: string;
  received_at: string;
  fault: { code: string; reason: string } | null;
  is_damaged: boolean;
  layers: Layer[];
  reading_count: number;
  readings: Reading[];
}

export function InspectionView(inspection: Inspection): JSX.Element {
  const { fault, layers, listener, station, readings, is_damaged } = inspection;
  const isHidden = !useMay('admin') && is_damaged;
  const isStored = listener !== '';

  return (
    <>
      <div class="panel">
        <Facts
          facts={[
            [t('Station', '测站'), station && <StationLink key="station" id={inspection} />],
            [t('Protocol', '规约'), inspection.protocol],
            [t('Received', '接收时间'), isStored && secondText(inspection.received_at)],
            [t('Transport', '传输方式'), isStored && inspection.transport],
            [t('From', '来源'), inspection.peer],
            [t('Topic or path', '主题或路径'), inspection.route],
            [t('Bytes', '字节数'), countText(layers[0]?.size ?? 0)],
          ]}
        />
        {fault && (
          <p class="note critical">
            <b>{causeLabel(fault.code)}</b> <code>{fault.code}</code> {fault.reason}
          </p>
        )}
        {isHidden && (
          <p class="note notice">
            {t(
              'These bytes are too damaged to tell where a password lies. Only the administrator sees them.',
              '报文已损坏，无法确定密码位置，仅管理员可查看原始字节。',
            )}
          </p>
        )}
        {layers.map((layer, depth) => (
          <div key={depth}>
            {depth > 0 && (
              <h3>
                {t('Inside it: joined, deciphered or unpacked', '内层数据（拼接、解密或解包后）')}
              </h3>
            )}
            <LayerView {...layer} />
          </div>
        ))}
      </div>
      {readings.length > 0 && <Decoded {...inspection} />}
    </>
  );
}

function Decoded({ readings, reading_count, station }: Inspection): JSX.Element {
  const session = useSession();
  const count =
    reading_count > readings.length ? `${readings.length} / ${reading_count}` : reading_count;
  return (
    <Panel title={t('What the decoder reads', '解析结果')} tools={<small>{count}</small>}>
      <Table
        rows={readings}
        columns={[
          readings.some((one) => one.station !== station) && [
            t('Station', '测站'),
            (one) => <StationLink id={one} />,
          ],
          [t('Time', '时间'), (one) => secondText(one.time)],
          [t('Quantity', '要素'), (one) => seriesLabel(session, one)],
          [t('Code', '标识符'), (one) => one.code, 'code'],
          [t('Value', '数值'), (one) => measureText(one.value, one.unit), 'number'],
          [t('Flags', '标记'), (one) => <Flags flags={one.flags} />, 'prose'],
        ]}
      />
    </Panel>
  );
}
