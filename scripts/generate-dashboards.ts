import { writeFileSync } from 'node:fs';
import { dashboardFiles } from '../dashboards/grafana/src/index.ts';

for (const [path, json] of dashboardFiles()) writeFileSync(path, json);
