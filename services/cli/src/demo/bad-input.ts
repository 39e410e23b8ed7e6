// A few dead letters, made as they are in the field.
import { connect } from 'node:net';
import { finished } from 'node:stream/promises';
import { now } from '@thalweg/runtime';
import { HOUR } from '@thalweg/schemas';
import type { SimulatedStation } from '@thalweg/simulator';

/** What the installer left in the device. The registry has another. */
const FACTORY_PASSWORD = '1234';
const REFUSED_REPORTS = 5;
const MODEM_CHATTER = Buffer.from('+CME ERROR: 30\r\nNO CARRIER\r\n');

/** From an SL 651 station on TCP: reports under the wrong password, line noise, and a modem's words. */
export async function sendBadInput({ options }: SimulatedStation): Promise<void> {
  const device = options.protocol.createDevice({
    ...options,
    secrets: { password: FACTORY_PASSWORD },
  });
  const reportOf = (hoursAgo: number): Buffer =>
    Buffer.concat(device.report((Math.floor(now() / HOUR) - hoursAgo) * HOUR, now()));
  const damaged = (frame: Buffer, at: number): Buffer =>
    Buffer.from(frame.map((byte, place) => (place === at ? byte ^ 0x10 : byte)));

  const inputs = [
    MODEM_CHATTER,
    damaged(reportOf(6), 40),
    damaged(reportOf(5), 77),
    ...Array.from({ length: REFUSED_REPORTS }, (_, at) => reportOf(REFUSED_REPORTS - 1 - at)),
  ];
  // The edge hangs up once it has judged all that came.
  const { host, port } = options.target;
  await Promise.all(inputs.map((bytes) => finished(connect({ host, port }).end(bytes).resume())));
}
