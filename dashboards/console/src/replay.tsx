import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { request } from './api.ts';
import { countText, isoText } from './format.ts';
import { useAction } from './loading.ts';
import { Confirmation } from './parts/form.tsx';
import { Failure } from './parts/panel.tsx';
import { t } from './preferences.ts';
import type { Cause } from './shapes.ts';

export interface ReplayProgress {
  revision: number;
  total: number;
  done: number;
  readings: number;
  failed: Record<string, number>;
  finished: boolean;
}

/** The API answers with a line of JSON for each step. Hanging up stops the replay. */
async function* replay(
  { code, first_at, last_at }: Cause,
  signal: AbortSignal,
): AsyncGenerator<ReplayProgress> {
  const body = { code, from: first_at, to: isoText(Date.parse(last_at) + 1) };
  const { body: stream } = await request('/replay', { body, signal });
  const reader = (stream as ReadableStream<BufferSource>)
    .pipeThrough(new TextDecoderStream())
    .getReader();

  let begun = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (begun + chunk.value).split('\n');
    begun = lines.pop() ?? '';
    for (const step of lines.map((line) => JSON.parse(line))) {
      if (step.error) throw new Error(step.error);
      yield step;
    }
  }
}

export function Replay({
  cause,
  onEnd,
}: {
  cause: Cause;
  onEnd(outcome?: ReplayProgress): void;
}): JSX.Element {
  const [progress, setProgress] = useState<ReplayProgress>();
  const aborter = useMemo(() => new AbortController(), []);
  useEffect(() => () => aborter.abort(), [aborter]);
  const action = useAction();

  async function start(): Promise<void> {
    for await (const step of replay(cause, aborter.signal)) {
      if (step.finished) return onEnd(step);
      setProgress(step);
    }
    throw new Error(
      t('The replay was cut off. It is safe to start it again.', '重新解析已中断，可以再次执行。'),
    );
  }

  const count = countText(cause.letters);
  return (
    <Confirmation
      title={t(`Replay ${cause.code}`, `重新解析 ${cause.code}`)}
      verb={t('Replay', '重新解析')}
      isBlocked={action.isBusy}
      onConfirm={() => action.run(start)}
      onClose={() => onEnd()}
    >
      <p>
        {t(
          `The letters of this cause (${count}) are read again, with the registry as it is now. Those that can be read become readings, and raise no alerts. The others stay here.`,
          `将按当前测站信息重新解析这 ${count} 条报文。解析成功的数据入库且不触发告警，其余仍保留在此。`,
        )}
      </p>
      {action.isBusy && <progress max={progress?.total || 1} value={progress?.done} />}
      <Failure error={action.error} />
    </Confirmation>
  );
}

export function ReplayOutcome({ total, readings, failed }: ReplayProgress): JSX.Element {
  const standing = Object.values(failed).reduce((sum, count) => sum + count, 0);
  const [all, read, left] = [total, readings, standing].map(countText);
  return (
    <p class={`note ${standing > 0 ? 'warning' : 'online'}`} role="status">
      {t(
        `Replayed: ${all}. Readings gained: ${read}. Still dead letters: ${left}.`,
        `已重新解析 ${all} 条，得到 ${read} 个数据，仍有 ${left} 条异常。`,
      )}
    </p>
  );
}
