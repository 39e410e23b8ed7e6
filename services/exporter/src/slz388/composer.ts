import { type Reading, readingsOf, slz388, type TimeZone } from '@thalweg/protocols';
import { type HydroEvent, type Micros, type StationId, stationKey } from '@thalweg/schemas';
import { isSelected } from '@thalweg/store';
import type { PartnerSettings } from './settings.ts';

/** A record before it has its serial. One of our own has no previous serial. */
export type Draft = Omit<slz388.ExchangeRecord, 'serial' | 'previousSerial' | 'receivedAt'> & {
  previousSerial?: string;
};

/** The station's code in an official list, or nothing. */
export type OfficialCodeOf = (id: StationId) => string | undefined;

/** The protocols in which an address of 00 and eight characters is a code of SL 502. */
const CODED_ADDRESSES = ['sl651', 'slt812', 'szy206'];
/** Centres that relay in a ring would pass a record round for ever. */
const MAX_HOPS = 8;

/** Decides what one partner is told of each event. */
export class Composer {
  constructor(
    private readonly settings: PartnerSettings,
    private readonly zone: TimeZone,
    private readonly officialCodeOf: OfficialCodeOf,
    /** Told of each chosen reading, or record, that is not sent. */
    private readonly leaveOut: (reason: string) => void,
  ) {}

  isFromPartner({ protocol, station }: HydroEvent): boolean {
    const { partnerAddress, host } = this.settings;
    return protocol === 'slz388' && station === (partnerAddress ?? host);
  }

  draftsOf(event: HydroEvent, now: Micros): Draft[] {
    if (event.protocol === 'slz388') return this.relayed(event);
    return this.settings.forward && event.purpose === 'live' ? this.own(event, now) : [];
  }

  /** 3.2.1, 3.4.1 and 3.6.2: the text and the entry time stay, and the count of hops rises. */
  private relayed(event: HydroEvent): Draft[] {
    if (!this.settings.relay || event.revision > 0 || this.isFromPartner(event)) return [];

    return slz388.recordsOf(event).flatMap(({ serial, message, enteredAt, hops }) => {
      if (hops < MAX_HOPS) return { previousSerial: serial, message, enteredAt, hops: hops + 1 };
      this.leaveOut('too_many_hops');
      return [];
    });
  }

  private own(event: HydroEvent, now: Micros): Draft[] {
    const pairsByCode = new Map<string, slz388.Pair[]>();
    // An event has many readings of one station, and each look-up decodes its entry.
    const codes = new Map<string, string | undefined>();

    for (const reading of readingsOf(event).filter((one) => isSelected(this.settings, one))) {
      const key = stationKey(reading);
      if (!codes.has(key)) codes.set(key, this.codeOf(reading, event.protocol));

      const code = codes.get(key);
      const pair = this.isWithheld(reading) ? 'flagged' : slz388.pairOf(reading, now);
      if (typeof pair === 'string') this.leaveOut(pair);
      else if (code === undefined) this.leaveOut('no_station_code');
      else if (pairsByCode.has(code)) pairsByCode.get(code)?.push(pair);
      else pairsByCode.set(code, [pair]);
    }

    return [...pairsByCode]
      .flatMap(([code, pairs]) => slz388.writeAForm(code, pairs, this.zone))
      .map((message) => ({ message, enteredAt: now, hops: 0 }));
  }

  private isWithheld({ flags }: Reading): boolean {
    return this.settings.withhold.some((flag) => flags.includes(flag));
  }

  private codeOf({ network, station }: Reading, protocol: string): string | undefined {
    const official = this.officialCodeOf({ network, station })?.toUpperCase() ?? '';
    if (/^[0-9A-Z]{8}$/.test(official)) return official;
    return CODED_ADDRESSES.includes(protocol) ? /^00([0-9A-F]{8})$/.exec(station)?.[1] : undefined;
  }
}
