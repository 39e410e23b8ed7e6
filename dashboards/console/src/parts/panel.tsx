import type { ComponentChildren, JSX } from 'preact';
import { ApiError } from '../api.ts';
import type { Loading } from '../loading.ts';
import { t } from '../preferences.ts';

interface PanelProps {
  title: string;
  /** Beside the title. */
  tools?: ComponentChildren;
  kind?: string;
  children: ComponentChildren;
}

export function Panel({ title, tools, kind = '', children }: PanelProps): JSX.Element {
  return (
    <section class={`panel ${kind}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        {tools}
      </header>
      {children}
    </section>
  );
}

export function Heading({
  title,
  children,
}: {
  title: string;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <div class="heading">
      <h1>{title}</h1>
      {children}
    </div>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

export function Failure({
  error,
  lead,
}: {
  error: Error | undefined;
  lead?: string;
}): JSX.Element | null {
  if (!error) return null;
  const isRefused = error instanceof ApiError && error.status === 401;
  return (
    <p class="note critical" role="alert">
      {lead && <b>{lead} </b>}
      {isRefused ? t('This token is not valid.', '令牌无效。') : error.message}
    </p>
  );
}

interface LoadedProps<Data> {
  from: Loading<Data>;
  children(data: Data): ComponentChildren;
}

/** What has been loaded. If it could not be renewed, it stays, under a warning that it is old. */
export function Loaded<Data>({ from: { data, error }, children }: LoadedProps<Data>): JSX.Element {
  const lead = data === undefined ? undefined : t('Not up to date.', '数据未能更新。');
  return (
    <>
      <Failure error={error} lead={lead} />
      {data !== undefined
        ? children(data)
        : !error && <p class="empty loading">{t('Loading…', '加载中…')}</p>}
    </>
  );
}
