import type { Micros } from '@thalweg/schemas';
import type { MeterReader } from '../meters/wire.ts';
import { clockOf, PARAMETERS, RESULTS } from './parameters.ts';
import type { Settings } from './settings.ts';
import { itemsOf, Tag, tlv, writer } from './tlv.ts';

/** As a command would give them. */
const FACTORY: Record<string, unknown> = {
  cipher: 'none',
  compression: 'none',
  sample_interval_s: 60,
  store_interval_s: 1800,
  server: { host: '127.0.0.1', port: 5702, transport: 'udp', report_interval_s: 86_400 },
  heartbeat_s: 0,
  dense_hours: 0,
  stagger_from: '2026-01-01T00:00+08:00',
  stagger_to: '2026-01-01T08:00+08:00',
  stagger_step_s: 10,
  apn: 'nbiot',
  vpdn_user: '',
  retries: 3,
  retry_gap_min: 20,
  valve: 'open',
};

/** A simulated meter's rows of table A.6. */
export class DeviceMemory {
  /** The values that were set, as they came. */
  readonly values = new Map<string, Buffer>();

  constructor(private readonly settings: Settings) {}

  /** Table 13. Returns table 12, and the values that it took. */
  set(items: MeterReader): { reply: Buffer; taken: Map<string, Buffer> } {
    const taken = new Map<string, Buffer>();
    const results = [...itemsOf(items)].map(({ tag, value }) => {
      const name = PARAMETERS.find(({ id }) => id === tag)?.name;
      if (name) taken.set(name, Buffer.from(value.rest()));
      return tlv(tag, Buffer.of(0, RESULTS.indexOf(name ? 'done' : 'unsupported')));
    });

    // Working the valve against rust leaves it where it was.
    if (taken.get('valve')?.[0] === 3) taken.delete('valve');
    for (const [name, value] of taken) this.values.set(name, value);
    if (taken.has('factory_reset')) this.values.clear();
    return { reply: tlv(Tag.parameterResults, ...results), taken };
  }

  /** Table 14. Returns table 15. */
  query(ids: Buffer, station: string, now: Micros): Buffer {
    const clock = clockOf(this.settings);
    const asked = PARAMETERS.filter(({ id }) => ids.includes(id));

    const items = asked.map(({ id, name, form }) => {
      const value = writer();
      const kept = this.values.get(name);
      if (name === 'clock') clock.write(value, now);
      else if (name === 'address') value.hex(station);
      else if (kept) value.bytes(kept);
      else if (name in FACTORY) form.write(value, form.schema.parse(FACTORY[name]), clock);
      return tlv(id, value.toBytes());
    });
    return tlv(Tag.parameters, ...items);
  }
}
