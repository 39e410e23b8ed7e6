import {
  type HydroEvent,
  type MeterEvent,
  type MeterSeries,
  type Micros,
  QUANTITIES,
  type Quantity,
  type RawMessage,
  type Series,
} from '@thalweg/schemas';
import type { ReadingsEvent } from './protocol.ts';

/** What a protocol's code means in the catalogue's terms. */
export interface Measure {
  code: string;
  quantity: Quantity;
  unit: string;
  channel: string;
  interval: Micros;
}

export function measure(code: string, quantity: Quantity, channel = '', interval = 0): Measure {
  return { code, quantity, unit: QUANTITIES[quantity].unit, channel, interval };
}

/** An event about a message, with nothing in it yet. */
export function hydroEvent(message: RawMessage): HydroEvent {
  return {
    message_id: message.id,
    revision: 0,
    protocol: message.protocol,
    network: message.network,
    station: message.station,
    received_at: message.received_at,
    sent_at: null,
    purpose: 'live',
    flags: [],
    series: [],
    statuses: [],
    alarms: [],
    texts: [],
    properties: [],
    attachments: [],
  };
}

export function meterEvent(message: RawMessage): MeterEvent {
  // Written out, because a copy of `hydroEvent` without its series cost a fifth of decoding.
  return {
    message_id: message.id,
    revision: 0,
    protocol: message.protocol,
    network: message.network,
    station: message.station,
    received_at: message.received_at,
    sent_at: null,
    purpose: 'live',
    flags: [],
    registers: [],
    amounts: [],
    instants: [],
    valve: null,
    statuses: [],
    alarms: [],
    texts: [],
    properties: [],
    attachments: [],
  };
}

export function isHydro(event: ReadingsEvent): event is HydroEvent {
  return 'series' in event;
}

export function seriesOf(event: ReadingsEvent): (Series | MeterSeries)[] {
  return isHydro(event) ? event.series : [...event.registers, ...event.amounts, ...event.instants];
}

/** One value of a series, as `thalweg decode` prints it and SQL shows it. */
export interface Reading {
  network: string;
  station: string;
  quantity: string;
  channel: string;
  code: string;
  time: Micros;
  value: number | string | null;
  unit: string;
  flags: string[];
  interval: Micros;
}

/** Test and maintenance data is flagged with its purpose. */
export function readingsOf(event: ReadingsEvent): Reading[] {
  const eventFlags = event.purpose === 'live' ? event.flags : [event.purpose, ...event.flags];

  return seriesOf(event).flatMap((series) => {
    const { network, station } = 'station' in series ? series : event;
    const flags = [...new Set([...eventFlags, ...series.flags])];
    return series.values.map((value, index) => ({
      network,
      station,
      quantity: series.quantity,
      channel: series.channel,
      code: series.code,
      time: series.start + index * series.step_us,
      value,
      unit: series.unit,
      flags,
      interval: series.interval_us,
    }));
  });
}
