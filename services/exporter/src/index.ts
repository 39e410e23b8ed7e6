export { exporterSections, startExporter } from './exporter.ts';
