import type { Micros } from '@thalweg/schemas';
import { Fault } from '../fault.ts';
import type { Command, Link, Peer } from '../protocol.ts';
import { messageOf, readFrame } from './frame.ts';
import { Afn } from './functions.ts';
import type { Settings } from './settings.ts';
import { StationTalk } from './station.ts';

/** One link can be a relay's. It remembers this many stations. */
const MAX_STATIONS = 1000;

/** The centre's side of a connection: it hands each frame to the talk with its station. */
export class Szy206Link implements Link {
  private readonly stations = new Map<string, StationTalk>();

  constructor(private readonly peer: Peer<Settings>) {}

  /** A station in poll mode may never speak first. */
  open(station: string | undefined, now: Micros): void {
    if (station === undefined) return;
    const profile = this.peer.admit(station);
    if (!(profile instanceof Fault)) this.talkWith(station).listen(profile.settings, now);
  }

  receive(bytes: Buffer, now: Micros): void {
    const frame = readFrame(bytes);
    if (!frame.isUplink) {
      this.peer.count('downlink');
      return;
    }

    if (frame.afn === Afn.setAddress) {
      const talks = [...this.stations.values()];
      talks.find(({ query }) => query?.newStation === frame.station)?.takeReply([frame], now);
    }

    const profile = this.peer.admit(frame.station);
    if (profile instanceof Fault) {
      this.peer.reject(profile, messageOf([frame]));
      return;
    }
    this.talkWith(frame.station).receive(frame, profile.settings, now);
    this.setTimer();
  }

  deliver(command: Command, now: Micros): void {
    const talk = this.stations.get(command.station);
    const profile = this.peer.admit(command.station);
    if (!talk || profile instanceof Fault) {
      this.peer.settle(command, { state: 'failed', reason: 'the link does not serve the station' });
      return;
    }
    talk.deliver(command, profile, now);
    this.setTimer();
  }

  wake(now: Micros): void {
    for (const talk of this.stations.values()) talk.wake(now);
    this.setTimer();
  }

  end(): void {
    for (const talk of this.stations.values()) talk.end();
  }

  /** The map is kept in the order of last use, so that the longest silent station makes room. */
  private talkWith(station: string): StationTalk {
    const talk =
      this.stations.get(station) ?? new StationTalk(this.peer, station, () => this.declareHeld());
    this.stations.delete(station);

    const [oldest] = this.stations;
    if (oldest && this.stations.size >= MAX_STATIONS) {
      oldest[1].end();
      this.stations.delete(oldest[0]);
    }
    this.stations.set(station, talk);
    return talk;
  }

  private declareHeld(): boolean {
    let total = 0;
    for (const { parts } of this.stations.values()) total += parts.size;
    return this.peer.hold(total);
  }

  private setTimer(): void {
    const deadline = Math.min(...[...this.stations.values()].map((talk) => talk.deadline));
    if (Number.isFinite(deadline)) this.peer.wakeAt(deadline);
  }
}
