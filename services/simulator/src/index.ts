export { CARRIERS, type Target } from './carriers/index.ts';
export { siteOf } from './catchment.ts';
export { addressOf, Fleet, type FleetOptions } from './fleet.ts';
export { SimulatedStation, type StationOptions } from './station.ts';
