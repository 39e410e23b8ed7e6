export { type MonitorParts, startMonitor } from './monitor.ts';
export { type MonitorSettings, monitorSettings } from './settings.ts';
