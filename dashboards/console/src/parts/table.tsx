import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { type Query, queryText } from '../api.ts';
import { LIVE_MS, useApi } from '../loading.ts';
import { t } from '../preferences.ts';
import type { Page } from '../shapes.ts';
import { Empty, Loaded } from './panel.tsx';

export type Column<Row> = [
  heading: string,
  cell: (row: Row, reload: () => void) => ComponentChildren,
  kind?: 'number' | 'code' | 'prose',
];

interface TableProps<Row> {
  /** One that is false is left out. */
  columns: (Column<Row> | false)[];
  rows: readonly Row[];
  empty?: string;
  reload?(): void;
}

export function Table<Row>({
  columns,
  rows,
  empty,
  reload = () => {},
}: TableProps<Row>): JSX.Element {
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  const shown = columns.filter((column) => column !== false);

  return (
    <div class="scroller">
      <table>
        <thead>
          <tr>
            {shown.map(([heading, , kind]) => (
              <th key={heading} class={kind === 'number' ? kind : undefined}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, at) => (
            <tr key={at}>
              {shown.map(([heading, cell, kind]) => (
                <td key={heading} class={kind}>
                  {cell(row, reload)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

interface PagedProps<Row> {
  path: string;
  query: Query;
  children(rows: Row[], reload: () => void): ComponentChildren;
}

/** A list of the API, a page at a time, kept up to date. */
export function Paged<Row>({ path, query, children }: PagedProps<Row>): JSX.Element {
  const list = `${path}${queryText(query)}`;
  const [trail, setTrail] = useState({ list, cursors: [] as string[] });
  const cursors = trail.list === list ? trail.cursors : [];
  const after = cursors.at(-1);
  const page = useApi<Page<Row>>(`${path}${queryText({ limit: 25, ...query, after })}`, LIVE_MS);

  return (
    <Loaded from={page}>
      {({ items, next }) => (
        <div class="paged" aria-busy={page.isBehind}>
          {children(items, page.reload)}
          {(after || next) && (
            <footer class="row">
              <button
                type="button"
                disabled={!after}
                onClick={() => setTrail({ list, cursors: cursors.slice(0, -1) })}
              >
                {t('Previous', '上一页')}
              </button>
              <button
                type="button"
                disabled={!next || page.isBehind}
                onClick={() => setTrail({ list, cursors: [...cursors, next ?? ''] })}
              >
                {t('Next', '下一页')}
              </button>
            </footer>
          )}
        </div>
      )}
    </Loaded>
  );
}

type PagedTableProps<Row> = Omit<PagedProps<Row>, 'children'> & Omit<TableProps<Row>, 'rows'>;

export function PagedTable<Row>({ path, query, ...table }: PagedTableProps<Row>): JSX.Element {
  return (
    <Paged<Row> path={path} query={query}>
      {(rows, reload) => <Table {...table} rows={rows} reload={reload} />}
    </Paged>
  );
}
