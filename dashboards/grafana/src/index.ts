import { hydrology } from './hydrology.ts';
import { meters } from './meters.ts';
import { modelOf } from './panels.ts';
import { pipeline } from './pipeline.ts';
import { quality } from './quality.ts';

/** The text of each file that Grafana loads, by its path in the repository. */
export function dashboardFiles(): [path: string, json: string][] {
  return Object.entries({ pipeline, hydrology, meters, quality }).map(([name, dashboard]) => [
    `dashboards/grafana/dashboards/${name}.json`,
    `${JSON.stringify(modelOf(dashboard), null, 2)}\n`,
  ]);
}
