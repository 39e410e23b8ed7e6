import type { MeterEvent, RawMessage } from '@thalweg/schemas';
import { hexOf } from '../bytes/hex.ts';
import { measure } from '../event.ts';
import { Fault } from '../fault.ts';
import { scaled } from '../meters/decimal.ts';
import { requireOneFrame } from '../meters/frame-checks.ts';
import { KeyRing } from '../meters/keys.ts';
import { fileSignalPower } from '../meters/radio.ts';
import { MeterReport } from '../meters/report.ts';
import { keepUnmapped } from '../meters/unmapped.ts';
import type { StationProfile } from '../protocol.ts';
import { readAlarms } from './alarms.ts';
import { itemsOf, openData, RESULTS, Tag } from './data-field.ts';
import type { Decoding } from './fields.ts';
import { FORMAT, Func, isUplinkAt, type Radio, readUplink, replyTo, type Uplink } from './frame.ts';
import { readIdentity, readParameters } from './parameters.ts';
import { readDense, readIntervals } from './series.ts';
import type { Settings } from './settings.ts';
import { readSnapshot } from './snapshot.ts';

const RSRP = measure('RSRP', 'signal_power');
const SNR = measure('SNR', 'signal_to_noise');
const COVERAGE = measure('ECL', 'coverage_level');
const CSQ = measure('CSQ', 'signal_level');

export function decode(
  { bytes }: Pick<RawMessage, 'bytes'>,
  { settings, secrets }: StationProfile<Settings>,
  event: MeterEvent,
): void {
  const uplink = checkedUplink(bytes, settings);
  const opened = openData(uplink, new KeyRing(secrets), settings);
  if (opened instanceof Fault) throw opened;

  const report = new MeterReport(event);
  const decoding = { report, settings };
  const opensBare = uplink.function === Func.report && !settings.snapshotIds;
  // An uplink has no send time. A report's alarms are as of its snapshot, which may be weeks old.
  let time = event.received_at;

  for (const item of itemsOf(opened.plain, uplink.order, settings, opensBare)) {
    switch (item.tag) {
      case Tag.identity:
        readIdentity(item, decoding);
        break;
      case Tag.snapshot:
        time = readSnapshot(item, decoding);
        break;
      case Tag.parameters:
        readParameters(item, decoding);
        break;
      case Tag.alarms:
        readAlarms(item, decoding, time);
        break;
      case Tag.intervals:
        readIntervals(item, decoding);
        break;
      case Tag.dense:
        readDense(item, decoding);
        break;
      case Tag.result: {
        const code = item.value.u8();
        report.property('result', time, item.value.named('result', RESULTS[code] ?? code));
        break;
      }
      default:
        keepUnmapped(report, hexOf(item.tag, 2), time, item.value);
    }
  }
  fileRadio(uplink.radio, decoding);
  report.finish();
}

function checkedUplink(bytes: Buffer, settings: Settings): Uplink {
  requireOneFrame(FORMAT, bytes);
  if (!isUplinkAt(bytes)) throw new Fault('gers.direction', 'expected an uplink, found a downlink');

  const uplink = readUplink(bytes, settings);
  const replies = [Func.set, Func.query].map((func) => replyTo(func, settings.replyCodes));
  if ([Func.report, Func.alarm, ...replies].includes(uplink.function)) return uplink;

  throw new Fault(
    'gers.function',
    `expected a function of table A.1, found ${hexOf(uplink.function, 2)}: ` +
      'check the setting replyCodes',
  );
}

/** Table 1, row 4. It describes this transmission, so it is stamped with the arrival time. */
function fileRadio({ rsrp, snr, coverage, csq }: Radio, { report, settings }: Decoding): void {
  const time = report.event.received_at;
  if (fileSignalPower(report, RSRP, time, rsrp, settings.radioDecimals)) {
    report.reading(SNR, time, scaled(snr, settings.radioDecimals));
  }
  report.reading(COVERAGE, time, String(coverage));
  // 99 is a modem's word for "not known".
  report.reading(CSQ, time, csq === 99 ? null : String(csq));
}
