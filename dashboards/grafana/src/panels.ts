// Grafana's dashboard model, as far as ours use it.
import type { Query } from './queries.ts';

const GRID_COLUMNS = 24;

export interface PanelText {
  title: string;
  /** How to read it. Grafana shows this beside the title. */
  description: string;
  /** One of Grafana's ids, or `suffix:` and any text. */
  unit?: string;
}

export interface Panel {
  type: string;
  title: string;
  height: number;
  [field: string]: unknown;
}

function panel(type: string, text: PanelText, queries: Query[], defaults: object = {}): Panel {
  const { title, description, unit } = text;
  return {
    type,
    title,
    description,
    height: 9,
    datasource: queries[0]?.datasource,
    targets: queries.map((query, at) => ({ refId: 'ABCDEF'[at], ...query })),
    fieldConfig: { defaults: { unit, ...defaults }, overrides: [] },
  };
}

/** One figure. It turns red from `badFrom` upwards. */
export function figure(text: PanelText & { badFrom?: number }, query: Query): Panel {
  const good = { color: text.badFrom === undefined ? 'text' : 'green', value: null };
  const bad = text.badFrom === undefined ? [] : [{ color: 'red', value: text.badFrom }];
  const thresholds = { mode: 'absolute', steps: [good, ...bad] };
  const options = { graphMode: 'none', reduceOptions: { calcs: ['lastNotNull'] } };
  return { ...panel('stat', text, [query], { thresholds }), options, height: 4 };
}

export function lines(text: PanelText, ...queries: Query[]): Panel {
  return chart(text, queries, { drawStyle: 'line', lineWidth: 2, showPoints: 'auto' });
}

/** For amounts: each bar covers the interval that begins at its time. */
export function bars(text: PanelText, ...queries: Query[]): Panel {
  const style = { drawStyle: 'bars', barAlignment: 1, fillOpacity: 80, axisSoftMin: 0 };
  return { ...chart(text, queries, { ...style, stacking: { mode: 'normal' } }), interval: '1h' };
}

function chart(text: PanelText, queries: Query[], custom: object): Panel {
  const legend = { showLegend: true, displayMode: 'list', placement: 'bottom' };
  const options = { legend, tooltip: { mode: 'multi', sort: 'desc' } };
  const color = { mode: 'palette-classic' };
  return { ...panel('timeseries', text, queries, { custom, color }), options };
}

/** With `opens`, the uid of a dashboard, each station is a link to that. */
export function table(text: PanelText & { opens?: string }, query: Query): Panel {
  const cell = (column: string): string =>
    `var-${column}=\${__data.fields.${column}:percentencode}`;
  const url = `/d/${text.opens}?${cell('network')}&${cell('station')}&\${__url_time_range}`;
  const link = {
    matcher: { id: 'byName', options: 'station' },
    properties: [{ id: 'links', value: [{ title: 'Show this station', url }] }],
  };
  const defaults = { custom: { filterable: true } };
  const overrides = text.opens ? [link] : [];
  return { ...panel('table', text, [query]), fieldConfig: { defaults, overrides } };
}

export interface Dashboard {
  uid: string;
  title: string;
  description: string;
  /** How far back it looks at first, such as `3h`. */
  period: string;
  refresh: string;
  variables?: object[];
  /** Under each heading, lines of panels. The panels of a line share its width. */
  sections: Record<string, Panel[][]>;
}

export function modelOf({ period, variables = [], sections, ...rest }: Dashboard): object {
  const panels: object[] = [];
  let y = 0;

  for (const [title, body] of Object.entries(sections)) {
    const heading: Panel = { type: 'row', title, height: 1, collapsed: false };
    for (const line of [[heading], ...body]) {
      const w = Math.floor(GRID_COLUMNS / line.length);
      const h = Math.max(...line.map(({ height }) => height));
      for (const [at, { height: _, ...one }] of line.entries()) {
        panels.push({ id: panels.length + 1, ...one, gridPos: { x: at * w, y, w, h } });
      }
      y += h;
    }
  }

  return {
    ...rest,
    schemaVersion: 39,
    tags: ['thalweg'],
    graphTooltip: 1,
    time: { from: `now-${period}`, to: 'now' },
    links: [{ type: 'dashboards', tags: ['thalweg'], title: 'Thalweg' }],
    templating: { list: variables },
    panels,
  };
}
