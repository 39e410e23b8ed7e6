// What a panel asks, in the form that each of Grafana's data sources takes.

const CLICKHOUSE = { type: 'grafana-clickhouse-datasource', uid: 'clickhouse' };
const PROMETHEUS = { type: 'prometheus', uid: 'prometheus' };
const TEMPO = { type: 'tempo', uid: 'tempo' };

export interface Query {
  datasource: { type: string; uid: string };
  [field: string]: unknown;
}

/** The arguments of a view NAME_between, for the period that the dashboard shows. */
export const PERIOD = `from = toString($__fromTime, 'UTC'), to = toString($__toTime, 'UTC')`;

/** A Grafana variable as SQL text. Its own formats for SQL would let a backslash through. */
function chosen(variable: string): string {
  return `decodeURLComponent('\${${variable}:percentencode}')`;
}

export function rows(sql: string): Query {
  const rawSql = unindented(sql);
  return { datasource: CLICKHOUSE, editorType: 'sql', queryType: 'table', format: 1, rawSql };
}

/** The first column is `time`, in rising order. A column of text splits the rows into series. */
export function series(sql: string): Query {
  return { ...rows(sql), queryType: 'timeseries', format: 0 };
}

export function overTime(expr: string, legendFormat: string): Query {
  return { datasource: PROMETHEUS, expr, legendFormat, range: true };
}

export function justNow(expr: string, legendFormat = ''): Query {
  return { datasource: PROMETHEUS, expr, legendFormat, instant: true, range: false };
}

export function traces(query: string): Query {
  return { datasource: TEMPO, queryType: 'traceql', query, limit: 20, tableType: 'traces' };
}

/** A drop-down list. The query gives each value, and then perhaps its label. */
function variable(name: string, label: string, sql: string): object {
  const query = unindented(sql);
  return { name, label, type: 'query', datasource: CLICKHOUSE, query, refresh: 1 };
}

export const NETWORK_FILTER = `network = ${chosen('network')}`;
export const STATION_FILTER = `${NETWORK_FILTER} AND station = ${chosen('station')}`;

/** The networks that have such series in `latest_readings`, the largest first. */
export function networkVariable(wanted: string): object {
  const sql = `
    SELECT network FROM latest_readings WHERE ${wanted}
    GROUP BY network ORDER BY uniqExact(station) DESC, network`;
  return variable('network', 'Network', sql);
}

/** A network, and then one of its stations. */
export function stationVariables(label: string, wanted: string): object[] {
  const sql = `
    SELECT DISTINCT station, trimRight(concat(station, ' ', name)) AS label
    FROM latest_readings LEFT JOIN stations USING (network, station)
    WHERE ${NETWORK_FILTER} AND ${wanted}
    ORDER BY station LIMIT 10000`;
  return [networkVariable(wanted), variable('station', label, sql)];
}

function unindented(text: string): string {
  const indent = /^\n( *)/.exec(text)?.[1] ?? '';
  return text.replaceAll(`\n${indent}`, '\n').trim();
}
