export { type Api, startApi } from './api.ts';
export { type HealthParts, startHealthServer } from './health.ts';
export type { ApiParts } from './parts.ts';
export { addSchemaRegistry } from './routes/schema-registry.ts';
export { apiSettings, healthSettings } from './settings.ts';
export { startSqlFront } from './sql-front.ts';
