import type { ByteRange } from '@thalweg/schemas';
import type { Bindings } from '../bindings.ts';
import { hexOf } from '../bytes/hex.ts';
import { Fault } from '../fault.ts';
import {
  type Carrier,
  Control,
  type Encoding,
  type Frame,
  type FrameFields,
} from '../sl651/frame.ts';
import { isCommand } from './functions.ts';

/** 7.4.1.2: `centre/station/function` going up, and `station/centre/function` coming down. */
const UPLINK_ROUTE = /^\/?([0-9a-f]{1,3})\/([0-9a-f]{10})\/([0-9a-f]{2})$/i;
const DOWNLINK_ROUTE = /^([0-9a-f]{10})\/([0-9a-f]{1,3})\/([0-9a-f]{2})$/i;

const uplinks = ['+/{station}/+'];

export const BINDINGS: Bindings = {
  payload: 'whole',
  keySecret: 'key',
  // 5.2.2.3: QoS 2 for downlinks.
  mqtt: { uplinks, downlinks: ['{station}/#'], qos: 2 },
  coap: { uplinks },
  http: { uplinks },
};

/** 7.4.1.2: a body alone, with a topic or path in the place of a header. */
export class BareBody implements Carrier {
  readonly hasEndMarks = false;
  readonly hasPassword = false;

  constructor(
    /** As the station spells them: it will have subscribed in the same way. */
    private readonly centre: string,
    private readonly station: string,
    /** A response to a request has no topic, and so no function by which to know a command. */
    readonly takesCommands: boolean,
  ) {}

  build(_: FrameFields, body: Buffer): Buffer {
    return body;
  }

  routeOf(fields: FrameFields): string {
    const { centre, station } = this;
    const addresses = fields.isUplink ? `${centre}/${station}` : `${station}/${centre}`;
    return `${addresses}/${hexOf(fields.function, 2)}`;
  }

  secrets({ bytes }: Frame, isBodySecret: boolean): ByteRange[] {
    return isBodySecret && bytes.length > 0 ? [{ offset: 0, length: bytes.length }] : [];
  }

  nameFields(): void {}
}

export function readBareUplink(
  bytes: Buffer,
  route: string,
  encoding: Encoding,
  takesCommands: boolean,
): Frame | Fault {
  const [, centre = '', station = '', func] = UPLINK_ROUTE.exec(route) ?? [];
  if (!func) {
    const reason = 'expected a topic or path such as 01/0012345678/32, found another';
    return new Fault('slt812.route', reason);
  }
  if (bytes.length === 0) return new Fault('slt812.empty', 'expected a body, found no bytes');

  const carrier = new BareBody(centre, station, takesCommands);
  return frameOf(bytes, { carrier, encoding, isUplink: true, end: Control.ETX }, station, func);
}

/** Undefined unless the route is a downlink's. */
export function readBareDownlink(
  bytes: Buffer,
  route: string,
  encoding: Encoding,
): Frame | undefined {
  const [, station = '', centre = '', func] = DOWNLINK_ROUTE.exec(route) ?? [];
  if (!func) return undefined;

  const carrier = new BareBody(centre, station, true);
  const end = isCommand(Number.parseInt(func, 16), bytes) ? Control.ENQ : Control.EOT;
  return frameOf(bytes, { carrier, encoding, isUplink: false, end }, station, func);
}

function frameOf(
  bytes: Buffer,
  fields: Pick<Frame, 'carrier' | 'encoding' | 'isUplink' | 'end'>,
  station: string,
  func: string,
): Frame {
  return {
    ...fields,
    centre: 0,
    station: station.toUpperCase(),
    password: 0,
    function: Number.parseInt(func, 16),
    bytes,
    bodyStart: 0,
    bodyEnd: bytes.length,
  };
}
