// For frames composed from the standards' tables. Nothing here uses the product's encoders.
import { createCipheriv, createDecipheriv } from 'node:crypto';
import { decodeMessage } from '../decode.ts';
import { explain } from '../explain.ts';
import { bytes, converse, hex, profileOf, SITE } from '../recording.fixture.ts';

export const ascii = (text: string) => hex(Buffer.from(text));

/** The number of bytes in some hex, as two bytes. */
export function lengthOf(value: string, order = 'big') {
  const length = bytes(bytes(value).length.toString(16).padStart(4, '0'));
  return hex(order === 'big' ? length : length.reverse());
}

export function withSum(summed: Buffer) {
  return Buffer.concat([summed, Buffer.of(summed.reduce((a, b) => a + b, 0) % 256, 0x16)]);
}

export const repairSum = (frame: Buffer) => withSum(frame.subarray(0, -2));

/** ECB with PKCS #7, by OpenSSL. Keys are 16 characters, or bytes. */
export function sealed(cipher: string, key: string | Buffer, plain: string) {
  const engine = createCipheriv(`${cipher}-ecb`, key, null);
  return hex(Buffer.concat([engine.update(bytes(plain)), engine.final()]));
}

export function unsealed(cipher: string, key: string | Buffer, data: Buffer) {
  const engine = createDecipheriv(`${cipher}-ecb`, key, null);
  return hex(Buffer.concat([engine.update(data), engine.final()]));
}

/** Each reading as `quantity[/channel] time value`. */
export function linesOf({ readings }, ...quantities: string[]) {
  return readings
    .filter(({ quantity }) => quantities.length === 0 || quantities.includes(quantity))
    .map(({ quantity, channel, time, value }) =>
      [channel ? `${quantity}/${channel}` : quantity, time, String(value)].join(' '),
    );
}

export const propertiesOf = ({ event }) =>
  Object.fromEntries(event.properties.map(({ name, value }) => [name, JSON.parse(value)]));

/** What the frame inspector shows of a frame, and how many bytes it leaves without a name. */
export function inspect(protocol, frame: Buffer, options = {}) {
  const message = { id: '', network: '', station: '', transport: '', received_at: 0, bytes: frame };
  const profile = profileOf(protocol, options);
  const { layers } = explain(frame, () => decodeMessage(protocol, message, () => profile));

  const fields = layers.flatMap((layer) => layer.fields);
  const named = fields.reduce((sum, { length }) => sum + length, 0);
  return { fields, unnamed: layers.reduce((sum, layer) => sum + layer.bytes.length, 0) - named };
}

/** A simulated meter joined to a link. Rotated keys take effect, as they do in the edge. */
export function joined(protocol, station: string, { variant, secrets = {}, ...options } = {}) {
  const registry = { ...secrets };
  const talk = converse(protocol, { ...options, secrets: registry });
  const { settings } = profileOf(protocol, options);
  const meter = protocol.createDevice({ station, site: SITE, settings, secrets, variant });
  let heard = 0;

  const pair = {
    talk,
    registry,
    steps: [],
    /** Carries frames both ways until all is quiet. `lose` drops an uplink or a downlink. */
    carry(uplinks: Buffer[] = [], lose = (_frame: Buffer) => false) {
      const queue = [...uplinks];
      while (queue.length > 0 || heard < talk.sent.length) {
        Object.assign(registry, talk.rotated.at(-1));
        const isDown = heard < talk.sent.length;
        const frame = isDown ? talk.sent[heard++] : queue.shift();
        if (lose(frame)) continue;

        if (isDown) pair.steps.push(meter.receive(frame, talk.now));
        if (isDown) queue.push(...pair.steps.at(-1).send);
        else talk.push(frame);
      }
      return pair;
    },
    report: (time: number, lose?) => pair.carry(meter.report(time, talk.now), lose),
    command(name: string, args = {}, lose?) {
      talk.deliver(station, name, args);
      pair.carry([], lose);
      return talk.outcomes.at(-1);
    },
  };
  return pair;
}
