// Bytes beside their fields. Pointing at either lights up both.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { countText } from '../format.ts';
import { t } from '../preferences.ts';
import { fieldLabel } from './field-names.ts';

interface Field {
  offset: number;
  length: number;
  name: string;
  value: string;
  is_secret: boolean;
}

export interface Layer {
  size: number;
  hex: string;
  failed_at: number | null;
  fields: Field[];
}

const BYTES_PER_ROW = 16;
const BYTES_PER_FIELD = 8;
const TINTS = 5;

export function LayerView({ size, hex, fields, failed_at: failedAt }: Layer): JSX.Element {
  const [pointed, setPointed] = useState<number>();
  const bytes = hex.match(/../g) ?? [];

  const owners = new Array<number>(bytes.length);
  fields.forEach(({ offset, length }, at) => {
    owners.fill(at, offset, offset + length);
  });
  const classOf = (at = -1): string => {
    const tint = fields[at]?.name ? `tint-${at % TINTS}` : 'plain';
    return at === pointed ? `${tint} pointed` : tint;
  };

  // A frame that is cut short fails at the byte that is not there.
  const cells = failedAt === size && size === bytes.length ? [...bytes, '··'] : bytes;
  const rows = Array.from(
    { length: Math.ceil(cells.length / BYTES_PER_ROW) },
    (_, row) => row * BYTES_PER_ROW,
  );
  const point = ({ target }: Event): void => {
    const field = (target as HTMLElement).closest<HTMLElement>('[data-field]')?.dataset.field;
    setPointed(field === undefined ? undefined : Number(field));
  };

  return (
    <div class="layer" onPointerOver={point} onPointerLeave={() => setPointed(undefined)}>
      <div class="dump">
        {rows.map((start) => {
          const row = cells.slice(start, start + BYTES_PER_ROW);
          return (
            <div key={start}>
              <span class="offset">{start}</span>
              <span class="bytes">
                {row.map((byte, column) => {
                  const at = start + column;
                  const Cell = at === failedAt ? 'mark' : 'span';
                  return (
                    <Cell key={at} class={classOf(owners[at])} data-field={owners[at]}>
                      {byte}{' '}
                    </Cell>
                  );
                })}
              </span>
              <span class="characters">{row.map(characterOf).join('')}</span>
            </div>
          );
        })}
        {size > bytes.length && (
          <small>
            {t(
              `and ${countText(size - bytes.length)} more bytes`,
              `另有 ${countText(size - bytes.length)} 字节`,
            )}
          </small>
        )}
      </div>
      <div class="scroller">
        <table>
          <thead>
            <tr>
              <th class="number">{t('Byte', '位置')}</th>
              <th>{t('Field', '字段')}</th>
              <th>{t('Bytes', '字节')}</th>
              <th>{t('Meaning', '含义')}</th>
            </tr>
          </thead>
          <tbody>
            {fields.map((field, at) => (
              <tr key={field.offset} class={classOf(at)} data-field={at}>
                <FieldCells field={field} bytes={bytes} failedAt={failedAt} size={size} />
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </div>
  );
}

interface FieldProps {
  field: Field;
  bytes: string[];
  failedAt: number | null;
  size: number;
}

function FieldCells({ field, bytes, failedAt, size }: FieldProps): JSX.Element {
  const { offset, length, name, value, is_secret } = field;
  const place = failedAt === null ? -1 : Math.min(failedAt, size - 1);
  const shown = bytes.slice(offset, offset + Math.min(length, BYTES_PER_FIELD));

  return (
    <>
      <td class="number muted">{offset}</td>
      <td class="field-name">{name ? fieldLabel(name) : t('not named', '未解析')}</td>
      <td class="code">
        {shown.join(' ')}
        {length > shown.length && ' …'}
      </td>
      <td class="prose">
        {is_secret ? <span class="muted">{t('masked', '已隐藏')}</span> : spaced(value)}{' '}
        {place >= offset && place < offset + length && (
          <span class="badge critical">
            {t(`fails at byte ${failedAt}`, `在第 ${failedAt} 字节处出错`)}
          </span>
        )}
      </td>
    </>
  );
}

/** A list of numbers can then break between two of them. */
function spaced(value: string): string {
  return /^\[[-\w.,]*\]$/.test(value) ? value.replaceAll(',', ', ') : value;
}

function characterOf(byte: string): string {
  const code = Number.parseInt(byte, 16);
  return code >= 0x20 && code < 0x7f ? String.fromCharCode(code) : '·';
}
