// The answers of the API that several pages read. /api/v1/openapi.json describes them.

export interface StationId {
  network: string;
  station: string;
}

export interface Page<Item> {
  items: Item[];
  next?: string | null;
}

export type State = 'critical' | 'warning' | 'silent' | 'notice' | 'unheard' | 'online';

export interface StationStatus extends StationId {
  name: string;
  region: string;
  is_registered: boolean;
  is_meter: boolean;
  heard_at: string | null;
  state: State;
}

export interface StationEntry extends StationId {
  name: string;
  official_code: string;
  region: string;
  longitude: number | null;
  latitude: number | null;
  time_zone: string;
  profile: string;
  report_interval_s: number | null;
  settings: Record<string, string>;
  thresholds: Record<string, number>;
  sensors: { code: string; quantity: string; scale: number; offset: number; datum: number }[];
  has_secrets: boolean;
  updated_at: string;
  updated_by: string;
}

export interface Series extends StationId {
  quantity: string;
  channel: string;
  code: string;
  unit: string;
  interval_s: number;
}

export interface Reading extends Series {
  time: string;
  /** A meter's is a decimal in text. */
  value: number | string | null;
  flags: string[];
  received_at?: string;
}

export interface Alert extends StationId {
  id: string;
  state: 'open' | 'cleared';
  station_name: string;
  rule: string;
  subject: string;
  severity: 'critical' | 'warning' | 'notice';
  raised_at: string;
  cleared_at: string | null;
  value: number | null;
  threshold: number | null;
  unit: string;
}

export interface Cause {
  code: string;
  stage: string;
  letters: number;
  stations: number;
  reason: string;
  first_at: string;
  last_at: string;
}

/** The part of JSON Schema that the API uses for arguments and settings. */
export interface Schema {
  type?: string | string[];
  description?: string;
  default?: unknown;
  enum?: (string | number)[];
  format?: string;
  minimum?: number;
  maximum?: number;
  secret?: boolean;
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

export interface Labelled {
  english: string;
  chinese: string;
}
