// What the tests of SL 651, its profiles and SL/T 812.1 share.
import { explain } from '../explain.ts';
import type { Protocol } from '../protocol.ts';
import { converse, decodeReceived, hex, profileOf, SITE } from '../recording.fixture.ts';
import { STATION } from './frames.fixture.ts';

export const propertiesOf = ({ event }) =>
  Object.fromEntries(event.properties.map(({ name, value }) => [name, JSON.parse(value)]));

/** A downlink in HEX/BCD as its function, what follows the serial and the time, and its end mark. */
export const partsOf = (frame: Buffer) =>
  [frame.subarray(10, 11), frame.subarray(22, -3), frame.subarray(-3, -2)].map(hex);

export const packed = (text: string) => text.replace(/\s/g, '');

/** A message as hex, with `**` for each secret byte. */
export function masked({ bytes, secrets }) {
  const isSecret = (at: number) =>
    secrets.some(({ offset, length }) => at >= offset && at < offset + length);
  return [...bytes].map((byte, at) => (isSecret(at) ? '**' : hex(Buffer.of(byte)))).join('');
}

/** What the inspector shows of a message, and the offsets in each layer that no field covers. */
export function inspect(protocol: Protocol, frames: Buffer[], options = {}) {
  const [message] = converse(protocol, options)
    .push(...frames)
    .end().published;
  const { result, layers } = explain(message.bytes, () =>
    decodeReceived(protocol, message, options),
  );

  const uncovered = layers.flatMap(({ bytes, fields }) =>
    [...bytes.keys()].filter(
      (at) =>
        fields.filter(({ offset, length }) => at >= offset && at < offset + length).length !== 1,
    ),
  );
  const fields = layers.flatMap((layer) =>
    layer.fields.map(({ name, value, isSecret }) => `${name}: ${isSecret ? 'secret' : value}`),
  );
  return { fields, uncovered, error: result.error };
}

/** A simulated station and a link, which pass each other's frames until both are silent. */
export function connect(protocol: Protocol, { variant = undefined, site = SITE, ...options } = {}) {
  const { settings, secrets } = profileOf(protocol, options);
  const transport = variant === 'mqtt' ? variant : 'tcp';
  const device = protocol.createDevice({
    station: STATION,
    site,
    settings,
    secrets,
    variant,
    transport,
  });
  const talk = converse(protocol, options);
  const steps = [];
  let passed = 0;

  function send(frames: Buffer[]) {
    for (const frame of frames) {
      const route = device.routeOf?.(frame, 'mqtt');
      if (route) talk.conversation.link.receive(frame, talk.now, { transport: 'mqtt', route });
      else talk.push(frame);
    }
    while (passed < talk.sent.length) {
      const step = device.receive(talk.sent[passed], talk.now, talk.routes[passed++]);
      steps.push(step);
      send(step.send);
    }
  }

  return {
    talk,
    steps,
    /** Reports, and returns what was published, decoded. */
    report(time = talk.now) {
      const before = talk.published.length;
      send(device.report(time, talk.now));
      return talk.published
        .slice(before)
        .map((message) => decodeReceived(protocol, message, options));
    },
    command(name: string, args = {}) {
      send(device.keepAlive(talk.now));
      talk.deliver(STATION, name, args);
      send([]);
      return talk.outcomes.at(-1);
    },
  };
}

/** Hands a link a command for a station that the registry does not have. */
export function unregistered(protocol: Protocol, options = {}) {
  const talk = converse(protocol, options);
  talk.refusal = { ...profileOf(protocol, options), registered: false };
  return talk;
}
