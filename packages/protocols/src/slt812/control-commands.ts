import { formatTime } from '@thalweg/schemas';
import { z } from 'zod';
import { numeric } from '../arguments.ts';
import type { CommandDefinition } from '../protocol.ts';
import { toggle } from '../settings.ts';
import { someOf } from '../sl651/downlink.ts';
import type { ControlObject } from './control-body.ts';
import { ControlFunc } from './functions.ts';
import type { Settings } from './settings.ts';

/** Table 26 counts objects in seven bits. */
const MAX_OBJECTS = 127;
/** A short float holds every number of seven digits. */
const FLOAT_DIGITS = 7;

export interface ControlCommand extends CommandDefinition {
  function: number;
  objectsOf(given: unknown, settings: Settings): ControlObject[];
}

const objects = someOf(numeric(z.int().min(0).max(0xffffff)), MAX_OBJECTS)
  .refine((list) => new Set(list).size === list.length, 'expected each object once')
  .describe("The addresses of the objects, in decimal, from the station's list of points.");

/** Tables 28 and 29: open (开) is 0 and closed (合) is 1, and a double command adds one. */
export function stateCode(func: number, isOn: boolean, { switchOn }: Settings): number {
  const isClosed = isOn === (switchOn === 'closed');
  return Number(isClosed) + (func === ControlFunc.double ? 1 : 0);
}

function switching(func: number, kind: string): ControlCommand {
  const schema = z
    .strictObject({
      objects,
      states: someOf(toggle, MAX_OBJECTS).describe(
        'On or off for each. See the setting `switchOn`.',
      ),
    })
    .refine(
      (args) => args.states.length === args.objects.length,
      'expected a state for each object',
    );

  return {
    function: func,
    effect: 'hazardous',
    summary: `Select pumps or valves, then switch them, by ${kind} command.`,
    arguments: schema,
    objectsOf(given, settings) {
      const args = schema.parse(given);
      return args.objects.map((address, index) => ({
        address,
        value: stateCode(func, args.states[index] === true, settings),
      }));
    },
  };
}

const setPoints = z
  .strictObject({
    objects,
    values: someOf(numeric(z.number().min(-1e7).max(1e7)), MAX_OBJECTS).describe(
      "The set-point of each, such as a gate's opening, in the unit that the station has for it.",
    ),
  })
  .refine((args) => args.values.length === args.objects.length, 'expected a value for each object');

/** G.5. */
export const CONTROL_COMMANDS: Readonly<Record<string, ControlCommand>> = {
  'switch-single': switching(ControlFunc.single, 'single'),
  'switch-double': switching(ControlFunc.double, 'double'),
  'set-points': {
    function: ControlFunc.setPoint,
    effect: 'hazardous',
    summary: 'Select gates, then move them to their set-points.',
    arguments: setPoints,
    objectsOf(given) {
      const args = setPoints.parse(given);
      return args.objects.map((address, index) => ({
        address,
        value: Math.fround(args.values[index] as number),
      }));
    },
  },
};

/** An object in the terms of the commands. A state that the tables forbid is given as its number. */
export function describeObject(func: number, object: ControlObject, settings: Settings): object {
  const { address, value, isSelect, time } = object;
  const when = time === undefined ? {} : { time: formatTime(time) };
  if (func === ControlFunc.setPoint) {
    return { object: address, value: Number(value.toPrecision(FLOAT_DIGITS)), ...when };
  }

  const isOn = [true, false].find((state) => stateCode(func, state, settings) === value);
  const state = isOn === undefined ? value : isOn ? 'on' : 'off';
  return { object: address, state, step: isSelect ? 'select' : 'execute', ...when };
}
