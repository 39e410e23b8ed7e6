import type { Micros } from '@thalweg/schemas';
import { ByteReader } from '../bytes/reader.ts';
import type { DeviceOptions, DeviceStep } from '../device.ts';
import { Fault } from '../fault.ts';
import { Sl651Device, type Wire } from '../sl651/device.ts';
import { ANSWERS, addressed, readParameters, setParameters } from '../sl651/device-answers.ts';
import { type Model, RIVER_STATION } from '../sl651/device-model.ts';
import { bodyOf, buildFrame, Control, type Frame, type FrameFields } from '../sl651/frame.ts';
import { Func } from '../sl651/functions.ts';
import { writeGates, writeSwitches } from '../sl651/switches.ts';
import { BareBody, BINDINGS, readBareDownlink } from './bare-body.ts';
import {
  CAUSES,
  type ControlBody,
  controlForm,
  readControl,
  writeControl,
} from './control-body.ts';
import { stateCode } from './control-commands.ts';
import { BASIC, dialectOf } from './dialect.ts';
import { FORMAT_1 } from './format-1.ts';
import { Format2 } from './format-2.ts';
import { Frames } from './frames.ts';
import { ControlFunc, isControl } from './functions.ts';
import type { Settings } from './settings.ts';

/** Objects 1 to 8 of each control function: pumps, valves, and gates with openings in metres. */
const OBJECTS = [1, 2, 3, 4, 5, 6, 7, 8];
/** What fits beside the other fields of format II under a length of one byte. */
const FORMAT_2_PACKET_BYTES = 240;

/** What has been executed, by function and object. */
type Plant = Map<string, number>;

function sluiceStation(plant: Plant, settings: Settings): Model {
  const switches = (func: number): Buffer =>
    writeSwitches(
      OBJECTS.map((at) => plant.get(`${func} ${at}`) === stateCode(func, true, settings)),
    );

  function gates(): Buffer {
    const metres = OBJECTS.map((at) => plant.get(`${ControlFunc.setPoint} ${at}`) ?? 0);
    const openings = metres.map((opening) =>
      Math.min(Math.max(Math.round(opening * 100), 0), 9999),
    );
    return writeGates(openings.map((cm) => ({ open: cm > 0, opening_cm: cm })));
  }

  return {
    ...RIVER_STATION,
    stationClass: 'S',
    answers: new Map([
      ...ANSWERS,
      [Func.setBasic, setParameters(BASIC)],
      [Func.readBasic, readParameters(BASIC)],
      [Func.pumps, (asked) => addressed(asked).bytes(switches(ControlFunc.single))],
      [Func.valves, (asked) => addressed(asked).bytes(switches(ControlFunc.double))],
      [Func.gates, (asked) => addressed(asked).bytes(gates())],
    ]),
  };
}

/** Remembers the topic of each body that it builds. */
class RoutedBody extends BareBody {
  readonly routes = new WeakMap<Buffer, string>();
  /** A response to a request has no route, and answers the request. */
  lastRouteDown = '';

  override build(fields: FrameFields, body: Buffer): Buffer {
    this.routes.set(body, this.routeOf(fields));
    this.lastRouteDown = this.routeOf({ ...fields, isUplink: false });
    return body;
  }
}

function wireOf({ station, settings, variant, transport = '' }: DeviceOptions<Settings>): Wire {
  if (transport in BINDINGS) {
    const carrier = new RoutedBody('01', station, true);
    const read = (bytes: Buffer, route = ''): Frame => {
      const topic = transport === 'mqtt' ? route : carrier.lastRouteDown;
      const frame = readBareDownlink(bytes, topic, settings.payloadEncoding);
      if (!frame)
        throw new Fault('slt812.route', `expected the topic of a downlink, found ${topic}`);
      return { ...frame, carrier };
    };
    return { carrier, read, packetBytes: Number.POSITIVE_INFINITY };
  }

  const frames = new Frames(settings);
  const read = (bytes: Buffer): Frame => frames.read(bytes);
  return variant === 'format-2' || !settings.frameFormats.includes('I')
    ? { carrier: new Format2(settings), read, packetBytes: FORMAT_2_PACKET_BYTES }
    : { carrier: FORMAT_1[settings.crcs[0] ?? 'modbus'], read };
}

/**
 * A sluice with a river gauge. Its variants are `ascii` and `format-2`. Over MQTT, CoAP and HTTP
 * it sends bodies without frames.
 */
export class Slt812Device extends Sl651Device {
  private readonly settings: Settings;
  private readonly plant: Plant;
  /** The command that has been selected, without its bit S/E. */
  private selected: string | undefined;

  constructor(options: DeviceOptions<Settings>) {
    const { settings, variant } = options;
    const wire = wireOf(options);
    const plant: Plant = new Map();
    const encoding = wire.carrier instanceof BareBody ? settings.payloadEncoding : variant;
    const model = { ...sluiceStation(plant, settings), isHexOnly: wire.carrier instanceof Format2 };

    super({ ...options, variant: encoding }, dialectOf(settings, wire.carrier), model, wire);
    this.settings = settings;
    this.plant = plant;
  }

  routeOf(frame: Buffer): string | undefined {
    const { carrier } = this.address;
    return carrier instanceof RoutedBody ? carrier.routes.get(frame) : undefined;
  }

  protected override obey(frame: Frame, now: Micros): DeviceStep {
    if (!isControl(frame.function)) return super.obey(frame, now);

    const form = controlForm(frame.function, frame, this.settings);
    const command = readControl(new ByteReader('slt812', bodyOf(frame)), form);
    const fields = { ...frame, isUplink: true, packet: undefined, end: Control.ETX };
    const replies = this.operate(frame.function, command);
    return {
      send: replies.map((reply) =>
        buildFrame(fields, writeControl({ ...command, ...reply }, form)),
      ),
    };
  }

  /** 6.5.2: only what has just been selected is executed. */
  private operate(func: number, { cause, objects }: ControlBody): Partial<ControlBody>[] {
    const asked = `${func} ${objects.map(({ address, value }) => `${address}=${value}`)}`;
    const wasSelected = asked === this.selected;
    this.selected = undefined;

    if (cause === CAUSES.cancel) return [{ cause: CAUSES.cancelled }];
    if (cause !== CAUSES.control) return [{ cause: CAUSES.unknown_cause, isNegative: true }];
    if (objects.some(({ address }) => !OBJECTS.includes(address))) {
      return [{ cause: CAUSES.unknown_object, isNegative: true }];
    }

    if (objects[0]?.isSelect ?? !wasSelected) {
      this.selected = asked;
      return [{ cause: CAUSES.confirmed }];
    }
    if (!wasSelected) return [{ cause: CAUSES.confirmed, isNegative: true }];

    for (const { address, value } of objects) this.plant.set(`${func} ${address}`, value);
    return [{ cause: CAUSES.confirmed }, { cause: CAUSES.finished }];
  }
}
