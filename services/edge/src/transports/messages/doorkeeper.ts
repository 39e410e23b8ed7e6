import { createHash, timingSafeEqual } from 'node:crypto';
import { Fault, type StationProfile } from '@thalweg/protocols';
import type { Reception } from '../../reception.ts';

/** Who is at the other end. Without a station, it is a gateway or it is anonymous. */
export interface Caller {
  /** The only one that it may speak for. */
  station?: string;
  key?: string;
  isGateway: boolean;
}

export const GATEWAY: Caller = { isGateway: true };

export function isSameSecret(given: string | undefined, expected: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return given !== undefined && timingSafeEqual(digest(given), digest(expected));
}

/** Decides who may speak for which station. It asks the registry anew each time. */
export class Doorkeeper {
  constructor(
    private readonly reception: Reception,
    private readonly gatewayKey: string | undefined,
  ) {}

  /** `clientId` is MQTT's. Devices put their address there or in the user name. */
  identify(user: string | undefined, key: string | undefined, clientId = ''): Caller | Fault {
    if (this.gatewayKey !== undefined && isSameSecret(key, this.gatewayKey)) return GATEWAY;

    const named = this.stationAt(user);
    const byClientId = this.stationAt(clientId);
    const keyed = [named, byClientId].filter((one) => one && this.keyOf(one) !== undefined);
    const station =
      keyed.find((one) => isSameSecret(key, this.keyOf(one as string) as string)) ??
      keyed[0] ??
      (named && !this.isRegistered(named) && this.isRegistered(byClientId) ? byClientId : named);

    const caller = { station, key, isGateway: false };
    if (station !== undefined) {
      const profile = this.admit(caller, station);
      return profile instanceof Fault ? profile : caller;
    }
    return this.gatewayKey === undefined
      ? caller
      : new Fault('edge.key', 'expected a key, found none');
  }

  /** The station's profile, or the reason why the caller may not speak for it. */
  admit(caller: Caller, station: string): StationProfile | Fault {
    return this.refusal(caller, station) ?? this.profileOf(station);
  }

  refusal(caller: Caller, station: string): Fault | undefined {
    if (caller.station !== undefined && caller.station !== station) {
      return new Fault(
        'edge.other_station',
        `expected station ${caller.station}, found ${station}`,
      );
    }
    if (caller.isGateway) return undefined;

    const key = this.keyOf(station);
    const isLetIn = key === undefined ? !this.gatewayKey : isSameSecret(caller.key, key);
    if (isLetIn) return undefined;
    const found = caller.key === undefined ? 'none' : 'another';
    return new Fault('edge.key', `expected the key of station ${station}, found ${found}`);
  }

  stationAt(address: string | undefined): string | undefined {
    return address ? this.reception.listener.protocol.parseStation(address) : undefined;
  }

  keyOf(station: string): string | undefined {
    const name = this.reception.listener.protocol.bindings?.keySecret;
    const profile = this.profileOf(station);
    return name === undefined || profile instanceof Fault ? undefined : profile.secrets[name];
  }

  profileOf(station: string): StationProfile | Fault {
    return this.reception.core.registry.admit(this.reception.listener, station);
  }

  private isRegistered(station: string | undefined): boolean {
    const profile = station === undefined ? undefined : this.profileOf(station);
    return profile !== undefined && !(profile instanceof Fault) && profile.registered;
  }
}
