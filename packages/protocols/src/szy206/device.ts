import type { Micros } from '@thalweg/schemas';
import type { Device, DeviceOptions, DeviceStep, Site } from '../device.ts';
import { recordsOf } from './device-sensors.ts';
import { DeviceState } from './device-state.ts';
import { buildFrame, type Frame, MAX_DATA_BYTES, readFrame, TRIES } from './frame.ts';
import { Afn, isPicture, LinkTest } from './functions.ts';
import { NO_PASSWORD } from './query.ts';
import { EDITIONS, type Settings } from './settings.ts';
import { stampSize, writeStamp } from './stamp.ts';
import { MODES } from './status.ts';

const PASSWORD_BYTES = 2;
const PICTURE_PART_BYTES = 1024;

/**
 * An intake with a rain gauge, a level gauge and a flow meter. It logs in, sends one self-report
 * for each, and obeys every command. A variant is the name of an edition.
 */
export class Szy206Device implements Device {
  private readonly site: Site;
  private readonly state: DeviceState;
  private isLoggedIn = false;
  /** Notes 2.6: one at a time. The first of each is sent, and waits for its confirmation. */
  private reports: Buffer[] = [];
  private replyParts: Buffer[] = [];

  constructor({ station, site, settings, secrets, variant }: DeviceOptions<Settings>) {
    const named = EDITIONS.find((edition) => edition === (variant ?? settings.profile));
    const dialect = { station, edition: named ?? 'szy206-2016', settings };
    const password = Buffer.from(secrets?.password ?? NO_PASSWORD, 'hex');
    this.site = site;
    this.state = new DeviceState(dialect, site, password);
  }

  report(time: Micros): Buffer[] {
    const { dialect, words, mode, clockError, reportedTypes } = this.state;
    const stamp = writeStamp(time + clockError, dialect);

    this.reports = (mode === 'poll' ? [] : reportedTypes).map((type) => {
      const data = Buffer.concat([...recordsOf(type, this.site, time, dialect), words, stamp]);
      return this.uplink(Afn.report, type, data);
    });
    if (!this.isLoggedIn || this.reports.length === 0) {
      this.reports.unshift(this.uplink(Afn.linkTest, 0, Buffer.of(LinkTest.login)));
    }
    return dialect.settings.confirm ? this.reports.slice(0, 1) : this.reports.splice(0);
  }

  keepAlive(): Buffer[] {
    return [this.uplink(Afn.linkTest, 0, Buffer.of(LinkTest.keep_alive))];
  }

  receive(bytes: Buffer, now: Micros): DeviceStep {
    const frame = readFrame(bytes);
    if (frame.isUplink || frame.station !== this.state.dialect.station) return { send: [] };

    if (frame.afn === Afn.linkTest || frame.afn === Afn.report) return this.nextReport(frame);
    if (frame.partsLeft !== undefined) {
      this.replyParts.shift();
      return { send: this.replyParts.slice(0, 1) };
    }

    // Notes 2.7: in self-report mode only a confirmation reaches it.
    const data = this.state.mode === 'self-report' ? undefined : this.replyTo(frame, now);
    if (!data) return { send: [] };

    this.replyParts = this.partsOf(frame, data);
    return { send: this.replyParts.slice(0, 1) };
  }

  private nextReport({ afn, data }: Frame): DeviceStep {
    const [waiting] = this.reports;
    const isKeepAlive = afn === Afn.linkTest && data[0] === LinkTest.keep_alive;
    if (!waiting || isKeepAlive || readFrame(waiting).afn !== afn) return { send: [] };

    const { state } = this;
    const mode = afn === Afn.report ? MODES[data[0] ?? -1] : undefined;
    this.isLoggedIn = true;
    this.reports.shift();

    if (mode && mode !== state.mode) {
      state.mode = mode;
      this.reports = this.reports.map((report) => this.withPresentWords(readFrame(report)));
    }
    return { send: this.reports.slice(0, 1), confirmed: this.reports.length === 0 };
  }

  private withPresentWords({ afn, type, data }: Frame): Buffer {
    const { words, dialect } = this.state;
    const changed = Buffer.from(data);
    words.copy(changed, data.length - stampSize(dialect) - words.length);
    return this.uplink(afn, type, changed);
  }

  /** Whatever is no query ends in the password and a stamp. A wrong password gets no reply. */
  private replyTo({ afn, type, data }: Frame, now: Micros): Buffer | undefined {
    const { state } = this;
    const answer = state.answer(afn, type, data, now);
    if (answer) return answer;

    const end = data.length - stampSize(state.dialect) - PASSWORD_BYTES;
    const isAllowed = end >= 0 && state.password.equals(data.subarray(end, end + PASSWORD_BYTES));
    return isAllowed ? state.obey(afn, data.subarray(0, end), now) : undefined;
  }

  private partsOf({ afn, type, triesLeft }: Frame, data: Buffer): Buffer[] {
    const header = { isUplink: true, triesLeft, type, station: this.state.dialect.station, afn };
    if (data.length <= MAX_DATA_BYTES) return [buildFrame(header, data)];

    const size = isPicture(afn) ? PICTURE_PART_BYTES : MAX_DATA_BYTES - 1;
    const total = Math.ceil(data.length / size);
    return Array.from({ length: total }, (_, at) =>
      buildFrame({ ...header, partsLeft: total - at }, data.subarray(at * size, (at + 1) * size)),
    );
  }

  private uplink(afn: number, type: number, data: Buffer): Buffer {
    const { station } = this.state.dialect;
    return buildFrame({ isUplink: true, triesLeft: TRIES, type, station, afn }, data);
  }
}
