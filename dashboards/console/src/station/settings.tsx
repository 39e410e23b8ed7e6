import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call, idPath } from '../api.ts';
import { controlOf } from '../commands/arguments.ts';
import { secondText, unitText } from '../format.ts';
import { labelOf } from '../labels.ts';
import { useAction } from '../loading.ts';
import { Field, Form } from '../parts/form.tsx';
import { Failure, Panel } from '../parts/panel.tsx';
import { Table } from '../parts/table.tsx';
import { t } from '../preferences.ts';
import { type Session, useMay, useSession } from '../session.ts';
import type { StationEntry, StationId } from '../shapes.ts';

/** A field of the form. Its path is `name`, or `thresholds.name` and the like. */
type Setting = Omit<Parameters<typeof Field>[0], 'value' | 'onChange'> & { path: string };

const NUMBERS = /^(longitude|latitude|report_interval_s|thresholds\..+)$/;

function split(path: string): [string, string | undefined] {
  const [, group = path, name] = /^(\w+)\.(.+)/.exec(path) ?? [];
  return [group, name];
}

function storedText(entry: StationEntry | undefined, path: string): string {
  const [group, name] = split(path);
  const value: unknown = entry?.[group as keyof StationEntry];
  return String((name ? (value as Record<string, unknown> | undefined)?.[name] : value) ?? '');
}

/** Only what was typed is sent, so that another person's change to another field stands. */
function changeOf(typed: Readonly<Record<string, string>>): object {
  const change: Record<string, unknown> = {};
  for (const [path, text] of Object.entries(typed)) {
    const [group, name] = split(path);
    if (group === 'secrets' && text === '') continue;

    const given = NUMBERS.test(path) ? Number(text) : text;
    const value = text === '' && (name || NUMBERS.test(path)) ? null : given;
    change[group] = name ? { ...(change[group] as object), [name]: value } : value;
  }
  return change;
}

function generalSettings(): Setting[] {
  return [
    { path: 'name', label: t('Name', '站名') },
    { path: 'official_code', label: t('Official code', '测站编码') },
    { path: 'region', label: t('Region', '区域') },
    { path: 'longitude', label: t('Longitude', '经度'), type: 'number', min: -180, max: 180 },
    { path: 'latitude', label: t('Latitude', '纬度'), type: 'number', min: -90, max: 90 },
    {
      path: 'report_interval_s',
      label: t('Report interval (s)', '上报间隔（秒）'),
      type: 'number',
      min: 1,
    },
    {
      path: 'time_zone',
      label: t('Zone of its clock', '时钟时区'),
      placeholder: t('As the listener', '同监听端口'),
    },
  ];
}

function thresholdSettings(
  { limits, quantities }: Session,
  entry: StationEntry | undefined,
): Setting[] {
  const checks = ['stage.min', 'stage.max', 'stage.max_rate', 'stage.stuck_h'];
  const names = new Set([
    ...Object.keys(limits.thresholds),
    ...checks,
    ...Object.keys(entry?.thresholds ?? {}),
  ]);

  return [...names].map((name) => {
    const [quantity, check] = split(name);
    const definition = check ? limits.quality_checks[check] : limits.thresholds[name];
    const unit = unitText(
      definition?.unit.replace('{unit}', quantities[quantity]?.unit ?? '') ?? '',
    );
    const subject = check ? `${labelOf(quantities[quantity], quantity)}: ` : '';
    const label = `${subject}${labelOf(definition, name)}${unit && ` (${unit})`}`;
    return { path: `thresholds.${name}`, label, type: 'number' };
  });
}

function protocolSettings(
  { protocols }: Session,
  { network }: StationId,
): Record<'settings' | 'secrets', Setting[]> {
  const protocol = protocols.find(({ networks }) => networks.includes(network));
  const placeholder = t('As the listener', '同监听端口');

  const settings = Object.entries(protocol?.settings.properties ?? {})
    .filter(([name, { secret }]) => name !== 'timeZone' && !secret)
    .map(([name, schema]): Setting => {
      const { options, ...control } = controlOf(schema);
      const path = name === 'profile' ? name : `settings.${name}`;
      return {
        ...control,
        path,
        label: name,
        placeholder,
        options: options?.with(0, ['', placeholder]),
      };
    });
  const secrets = Object.entries(protocol?.secrets.properties ?? {}).map(
    ([name, { description }]): Setting => ({
      path: `secrets.${name}`,
      label: name,
      hint: description,
      type: 'password',
      placeholder: t('Unchanged', '不修改'),
    }),
  );
  return { settings, secrets };
}

interface Props {
  id: StationId;
  entry: StationEntry | undefined;
  onSaved(): void;
}

export function SettingsTab({ id, entry, onSaved }: Props): JSX.Element {
  const session = useSession();
  const mayWrite = useMay('write');
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [saved, setSaved] = useState<StationEntry>();
  const action = useAction();
  const { settings, secrets } = protocolSettings(session, id);
  const shown =
    saved && (!entry || Date.parse(saved.updated_at) > Date.parse(entry.updated_at))
      ? saved
      : entry;
  const isChanged = Object.keys(typed).length > 0;

  async function save(): Promise<void> {
    setSaved(await call(`/stations/${idPath(id)}`, { method: 'PATCH', body: changeOf(typed) }));
    // What was typed while the answer was on its way has not been saved.
    setTyped((since) =>
      Object.fromEntries(Object.entries(since).filter(([path, text]) => typed[path] !== text)),
    );
    onSaved();
  }
  const group = (title: string, members: Setting[], note?: string): JSX.Element | false =>
    members.length > 0 && (
      <Panel title={title} tools={<small>{note}</small>}>
        <div class="fields">
          {members.map(({ path, ...field }) => (
            <Field
              key={path}
              {...field}
              disabled={!mayWrite}
              value={typed[path] ?? storedText(shown, path)}
              onChange={(text) => setTyped((old) => ({ ...old, [path]: text }))}
            />
          ))}
        </div>
      </Panel>
    );

  const changed =
    shown && `${t('Changed', '修改于')} ${secondText(shown.updated_at)} · ${shown.updated_by}`;
  const kept = shown?.has_secrets
    ? t('Some are set. They are never shown.', '已设置，不予显示。')
    : t('None is set.', '未设置。');
  return (
    <Form onSubmit={() => action.run(save)}>
      {group(t('Station', '基本信息'), generalSettings(), changed)}
      {group(t('Thresholds', '阈值'), thresholdSettings(session, shown))}
      {mayWrite && group(t('Secrets', '密码与密钥'), secrets, kept)}
      {group(t('Protocol', '规约参数'), settings)}
      {shown && shown.sensors.length > 0 && <Sensors {...shown} />}
      {mayWrite && (
        <footer class="panel row save">
          <Failure error={action.error} />
          {saved && !isChanged && <span role="status">{t('Saved.', '已保存。')}</span>}
          <button
            type="submit"
            class="primary"
            disabled={action.isBusy || (!isChanged && shown !== undefined)}
          >
            {shown ? t('Save', '保存') : t('Register', '登记')}
          </button>
        </footer>
      )}
    </Form>
  );
}

function Sensors({ sensors }: StationEntry): JSX.Element {
  const { quantities } = useSession();
  return (
    <Panel
      title={t('Sensor map', '传感器映射')}
      tools={<small>{t('Change it by import.', '可通过导入修改。')}</small>}
    >
      <Table
        rows={sensors}
        columns={[
          [t('Code', '标识符'), (one) => one.code, 'code'],
          [t('Quantity', '要素'), (one) => labelOf(quantities[one.quantity], one.quantity)],
          [t('Scale', '系数'), (one) => one.scale, 'number'],
          [t('Offset', '偏移'), (one) => one.offset, 'number'],
          [t('Datum', '基值'), (one) => one.datum, 'number'],
        ]}
      />
    </Panel>
  );
}
