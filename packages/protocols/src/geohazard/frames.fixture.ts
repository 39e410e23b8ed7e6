import { converse, decodeReceived } from '../recording.fixture.ts';
import { crc8Maxim } from './beidou.ts';
import { geohazard } from './index.ts';

export const DEVICE = '520301';
export const TIME = '2026-07-01T00:00:00Z';

const sized = (content: Buffer) =>
  Buffer.concat([Buffer.of(content.length >> 8, content.length & 255), content]);

export const point = (type: number, json) =>
  Buffer.concat([Buffer.of(type), sized(Buffer.from(JSON.stringify(json)))]);

export const live = (sensors, device = DEVICE) => point(1, { [device]: sensors });

export const filePacket = (desc: string, content: string, more = {}) =>
  Buffer.concat([
    point(3, { did: DEVICE, ds_id: 'L4_SP_1', file_type: 'png', at: TIME, desc, ...more }),
    sized(Buffer.from(content)),
  ]);

export const beidou = (text: string) =>
  Buffer.from(
    `${text}*${crc8Maxim(Buffer.from(text, 'latin1')).toString(16).padStart(2, '0')}`,
    'latin1',
  );

/** A conversation that takes whole payloads, as the transports with topics or paths give them. */
export function connect(options = {}, envelope = {}) {
  const talk = converse(geohazard, options);
  const post = (payload: Buffer | string, more = {}) => {
    const whole = { transport: 'mqtt', route: '$dp', station: DEVICE, ...envelope, ...more };
    talk.conversation.link.receive(Buffer.from(payload), talk.now, whole);
    return connected;
  };
  const connected = Object.assign(talk, { post });
  return connected;
}

export function read(payload: Buffer | string, options = {}) {
  const bytes = typeof payload === 'string' ? Buffer.from(payload) : payload;
  const message = { station: DEVICE, bytes, secrets: [] };
  return decodeReceived(geohazard, message, options);
}

/** Each reading as `quantity/channel value unit flags`. */
export function lines(readings): string[] {
  return readings.map(({ quantity, channel, value, unit, flags }) =>
    [channel ? `${quantity}/${channel}` : quantity, String(value), unit, ...flags].join(' ').trim(),
  );
}

export const propertiesOf = ({ properties }) =>
  Object.fromEntries(properties.map(({ name, value }) => [name, JSON.parse(value)]));
