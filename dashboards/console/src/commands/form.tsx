import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { call, idPath } from '../api.ts';
import { useAction, useApi } from '../loading.ts';
import { Confirmation, Field, Form } from '../parts/form.tsx';
import { Facts } from '../parts/marks.tsx';
import { Empty, Failure, Loaded, Panel } from '../parts/panel.tsx';
import { t } from '../preferences.ts';
import { useMay } from '../session.ts';
import type { Schema, StationStatus } from '../shapes.ts';
import { argumentsOf, controlOf } from './arguments.ts';
import { CommandTable } from './history.tsx';
import { commandLabel } from './names.ts';

interface Definition {
  name: string;
  summary: string;
  effect: 'read' | 'write' | 'hazardous';
  arguments: Schema;
}

export function CommandsTab({ status }: { status: StationStatus }): JSX.Element {
  const { network, station } = status;
  const definitions = useApi<Definition[]>(`/stations/${idPath(status)}/command-definitions`);
  const [sent, setSent] = useState(0);
  const mayWrite = useMay('write');

  return (
    <>
      <Panel title={t('Send a command', '下发指令')}>
        {mayWrite ? (
          <Loaded from={definitions}>
            {(all) => (
              <Chooser status={status} definitions={all} onSent={() => setSent(sent + 1)} />
            )}
          </Loaded>
        ) : (
          <Empty>
            {t('Your token may read, and may not send commands.', '当前令牌为只读，不能下发指令。')}
          </Empty>
        )}
      </Panel>
      <Panel title={t('History', '指令记录')}>
        <CommandTable key={sent} id={{ network, station }} />
      </Panel>
    </>
  );
}

interface Sending {
  status: StationStatus;
  onSent(): void;
}

function effectLabel(effect: Definition['effect']): string {
  return {
    read: t('Changes nothing', '查询'),
    write: t('Changes a setting', '修改设置'),
    hazardous: t('Moves or erases something', '操作设备或清除数据'),
  }[effect];
}

function Chooser({
  definitions,
  ...sending
}: Sending & { definitions: Definition[] }): JSX.Element {
  const [name, setName] = useState('');
  const mayOperate = useMay('operate');
  const chosen = definitions.find((one) => one.name === name);
  if (definitions.length === 0)
    return <Empty>{t('This protocol has no commands.', '该规约没有下行指令。')}</Empty>;

  return (
    <div class="chooser">
      <select
        size={12}
        aria-label={t('Command', '指令')}
        value={name}
        onInput={({ currentTarget }) => setName(currentTarget.value)}
      >
        {(['read', 'write', 'hazardous'] as const).map((effect) => (
          <optgroup
            key={effect}
            label={effectLabel(effect)}
            disabled={effect === 'hazardous' && !mayOperate}
          >
            {definitions
              .filter((one) => one.effect === effect)
              .map((one) => (
                <option key={one.name} value={one.name}>
                  {commandLabel(one.name)}
                </option>
              ))}
          </optgroup>
        ))}
      </select>
      {chosen ? (
        <CommandForm key={name} definition={chosen} {...sending} />
      ) : (
        <Empty>{t('Choose a command.', '请选择指令。')}</Empty>
      )}
    </div>
  );
}

function CommandForm({
  definition,
  status,
  onSent,
}: Sending & { definition: Definition }): JSX.Element {
  const { properties = {}, required = [] } = definition.arguments;
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [isAsking, setAsking] = useState(false);

  function finish(): void {
    setAsking(false);
    onSent();
  }

  return (
    <div>
      <Form onSubmit={() => setAsking(true)}>
        <h3>
          {commandLabel(definition.name)} <code>{definition.name}</code>
        </h3>
        <p class="muted">{definition.summary}</p>
        <div class="fields">
          {Object.entries(properties).map(([name, schema]) => (
            <Field
              key={name}
              label={name}
              {...controlOf(schema)}
              required={required.includes(name)}
              value={typed[name] ?? ''}
              onChange={(value) => setTyped({ ...typed, [name]: value })}
            />
          ))}
        </div>
        <div>
          <button type="submit" class="primary">
            {t('Review', '核对')}
          </button>
        </div>
      </Form>
      {isAsking && (
        <Review
          definition={definition}
          typed={typed}
          status={status}
          onSent={finish}
          onClose={() => setAsking(false)}
        />
      )}
    </div>
  );
}

/** `crypto.randomUUID` is missing from pages that come by plain HTTP from another host. */
function randomUuid(): string {
  const digits = [...crypto.getRandomValues(new Uint8Array(30))].map((byte) =>
    (byte & 15).toString(16),
  );
  return digits.join('').replace(/(.{8})(.{4})(.{3})(.{3})(.{12})/, '$1-$2-4$3-8$4-$5');
}

interface ReviewProps extends Sending {
  definition: Definition;
  typed: Record<string, string>;
  onClose(): void;
}

function Review({ definition, typed, status, onSent, onClose }: ReviewProps): JSX.Element {
  const { name, effect, arguments: schema } = definition;
  // With one id, a second press after a lost answer cannot open a gate twice.
  const id = useMemo(randomUuid, []);
  const [echo, setEcho] = useState('');
  const action = useAction();
  const isHazardous = effect === 'hazardous';

  async function send(): Promise<void> {
    const body = { id, name, arguments: argumentsOf(schema, typed), confirm: isHazardous };
    await call(`/stations/${idPath(status)}/commands`, { body });
    onSent();
  }
  const shown = Object.entries(typed).map(([field, text]): [string, string] => [
    field,
    text && schema.properties?.[field]?.secret ? '••••' : text,
  ]);

  return (
    <Confirmation
      title={commandLabel(name)}
      verb={t('Send', '下发')}
      isDangerous={isHazardous}
      isBlocked={action.isBusy || (isHazardous && echo.trim() !== status.station)}
      onConfirm={() => action.run(send)}
      onClose={onClose}
    >
      <p class={`note ${isHazardous ? 'critical' : 'notice'}`}>
        <b>{effectLabel(effect)}</b> {definition.summary}
      </p>
      <Facts
        facts={[
          [t('Station', '测站'), `${status.name} ${status.network}/${status.station}`],
          ...shown,
        ]}
      />
      {isHazardous && (
        <Field
          label={t(
            `Type the address ${status.station} to confirm`,
            `请输入测站地址 ${status.station} 以确认`,
          )}
          value={echo}
          onChange={setEcho}
        />
      )}
      <Failure error={action.error} />
    </Confirmation>
  );
}
